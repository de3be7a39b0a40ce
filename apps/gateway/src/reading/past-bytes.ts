import type { ApiObject } from '@postern/api';
import { sizeOf, type AppliedEvent } from '@postern/event-store';
import { LimitExceeded } from '@postern/runtime';

const MiB = 1024 * 1024;
const MAX_KEPT_BYTES = 32 * MiB;
const MAX_READ_BYTES = 256 * MiB;

const sizeOfChange = ({ event, previous }: AppliedEvent) =>
  sizeOf(event.data.object) + (previous ? sizeOf(previous) : 0);

/** Counts what one look into the past reads and keeps in memory, and throws a 410 when that is too much. */
export class PastBytes {
  private readBytes = 0;
  private keptBytes = 0;

  constructor(private readonly position: number) {}

  read(change: AppliedEvent): void {
    this.readBytes += sizeOfChange(change);
    if (this.readBytes > MAX_READ_BYTES) throw this.refusal();
  }

  keep(object: ApiObject | undefined): void {
    this.keptBytes += object ? sizeOf(object) : 0;
    if (this.keptBytes > MAX_KEPT_BYTES) throw this.refusal();
  }

  private refusal(): LimitExceeded {
    const message = `too old resource version: too much has changed since ${this.position}; list again`;
    return new LimitExceeded('replay size', message, 'Expired');
  }
}
