import type { ApiObject } from '@postern/api';
import PQueue from 'p-queue';

type Read = Promise<ApiObject | undefined>;

/** Reads large objects that no caller's fair share covers. They use one connection in all. */
export class LargeReads {
  private readonly queue = new PQueue({ concurrency: 1 });
  private readonly pending = new Map<string, Read>();

  /** Concurrent reads of the same `key` share the result. */
  run(key: string, read: () => Read): Read {
    let pending = this.pending.get(key);
    if (!pending) {
      pending = this.queue.add(read, { throwOnTimeout: true }).finally(() => this.pending.delete(key));
      this.pending.set(key, pending);
    }
    return pending;
  }
}
