import { Injectable } from '@nestjs/common';
import { servedAs, type ApiObject, type Kind } from '@postern/api';
import { sizeOf } from '@postern/event-store';

const LARGE_BYTES = 16 * 1024;
const KEPT_BYTES = 16 * 1024 * 1024;

/** Writes objects as JSON. A large one that goes to many readers is written once. */
@Injectable()
export class ServedJson {
  private readonly kept = new Map<Kind | undefined, WeakMap<ApiObject, string>>();
  private keptBytes = 0;

  /** As `kind` shows it, or as it is stored. */
  of(object: ApiObject, kind?: Kind): string {
    const known = this.kept.get(kind)?.get(object);
    if (known !== undefined) return known;
    const { sealed, ...shown } = object;
    const text = JSON.stringify(kind ? servedAs(kind, shown) : shown);
    if (sizeOf(object) >= LARGE_BYTES) this.keep(object, kind, text);
    return text;
  }

  private keep(object: ApiObject, kind: Kind | undefined, text: string): void {
    if (this.keptBytes >= KEPT_BYTES) {
      this.kept.clear();
      this.keptBytes = 0;
    }
    this.kept.set(kind, (this.kept.get(kind) ?? new WeakMap<ApiObject, string>()).set(object, text));
    this.keptBytes += text.length;
  }
}
