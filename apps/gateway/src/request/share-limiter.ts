import { ConcurrencyLimiter, type Release, type Share, type AcquireOptions } from '@postern/flow-control';

/** Sums of weights. */
interface ShareLimits {
  name: string;
  /** For each caller. */
  running: number;
  waiting: number;
  /** How many callers' worth one group may run. */
  sharesPerGroup: number;
  maxWaitMs: number;
}

/** Limits each caller, and each group of callers. It has no total, so a slot may be held for a slow client. */
export class ShareLimiter {
  private readonly callers: ConcurrencyLimiter;
  private readonly groups: ConcurrencyLimiter;

  constructor({ name, running, waiting, sharesPerGroup, maxWaitMs }: ShareLimits) {
    this.callers = new ConcurrencyLimiter({ name, maxWaitMs, perCaller: { running, waiting } });
    // Only what its callers are running can wait here, so one of them cannot crowd out another.
    const perGroup = { running: running * sharesPerGroup, waiting: Infinity };
    this.groups = new ConcurrencyLimiter({ name, maxWaitMs, perCaller: perGroup });
  }

  /** A slot, if the caller need not wait for it. */
  tryAcquire({ caller, group }: Share): Release | undefined {
    const releaseCaller = this.callers.tryAcquire(caller);
    const releaseGroup = releaseCaller && this.groups.tryAcquire(group);
    if (releaseGroup) return both(releaseGroup, releaseCaller);
    releaseCaller?.();
    return undefined;
  }

  async acquire({ caller, group }: Share, options?: AcquireOptions): Promise<Release> {
    const releaseCaller = await this.callers.acquire(caller, options);
    try {
      return both(await this.groups.acquire(group, options), releaseCaller);
    } catch (error) {
      releaseCaller();
      throw error;
    }
  }
}

export function both(first: Release, second: Release): Release {
  return () => {
    first();
    second();
  };
}
