import type { ApiObject } from '@postern/api';
import PQueue from 'p-queue';

type Read = Promise<ApiObject | undefined>;

/** Reads of large objects that are in no caller's share. They take one connection between them. */
export class LargeReads {
  private readonly queue = new PQueue({ concurrency: 1 });
  private readonly pending = new Map<string, Read>();

  /** Those who ask for the same `key` meanwhile share the result. */
  run(key: string, read: () => Read): Read {
    let pending = this.pending.get(key);
    if (!pending) {
      pending = this.queue.add(read, { throwOnTimeout: true }).finally(() => this.pending.delete(key));
      this.pending.set(key, pending);
    }
    return pending;
  }
}
