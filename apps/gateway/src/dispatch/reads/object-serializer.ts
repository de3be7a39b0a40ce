import { Injectable } from '@nestjs/common';
import { servedAs, type ApiObject, type Kind } from '@postern/api';
import { sizeOf } from '@postern/event-store';

const LARGE_BYTES = 16 * 1024;
const CACHE_BYTES = 16 * 1024 * 1024;

/** Serializes objects as JSON. A large one that goes to many readers is serialized once. */
@Injectable()
export class ObjectSerializer {
  private readonly cache = new Map<Kind | undefined, WeakMap<ApiObject, string>>();
  private cachedBytes = 0;

  /** As `kind` shows it, or as it is stored. */
  serialize(object: ApiObject, kind?: Kind): string {
    const known = this.cache.get(kind)?.get(object);
    if (known !== undefined) return known;
    const { sealed, ...shown } = object;
    const text = JSON.stringify(kind ? servedAs(kind, shown) : shown);
    if (sizeOf(object) >= LARGE_BYTES) this.remember(object, kind, text);
    return text;
  }

  private remember(object: ApiObject, kind: Kind | undefined, text: string): void {
    if (this.cachedBytes >= CACHE_BYTES) {
      this.cache.clear();
      this.cachedBytes = 0;
    }
    this.cache.set(kind, (this.cache.get(kind) ?? new WeakMap<ApiObject, string>()).set(object, text));
    this.cachedBytes += text.length;
  }
}
