import { addressKey } from './address-key.js';
import { ConcurrencyLimiter } from './concurrency-limiter.js';
import { timeSlices } from './time-slices.js';

/**
 * For work that goes on inside Node.js, where no time slice can end it. Each address starts at most one in an
 * event loop iteration. Nothing is held after the start, so a peer that stalls delays nobody.
 */
export class StartThrottle {
  private readonly starts: ConcurrencyLimiter;

  constructor(name: string) {
    const perCaller = { running: 1, waiting: 4_096 };
    this.starts = new ConcurrencyLimiter({ name, perCaller, maxWaitMs: 20_000 });
  }

  /** Resolves when the work may start. Throws if too many wait. */
  async wait(address = ''): Promise<void> {
    const caller = `address:${addressKey(address)}`;
    const release = await this.starts.acquire(caller);
    await timeSlices.next({ caller, group: caller });
    setImmediate(release);
  }
}
