import { LimitExceeded } from './limit-exceeded.js';

/** Sums of weights. */
interface Bounds {
  running: number;
  waiting: number;
}

export interface ConcurrencyLimits {
  /** What is limited, in the plural, such as `logins`. */
  name: string;
  perCaller: Bounds;
  total?: Bounds;
  maxWaitMs: number;
}

export interface AcquireOptions {
  /** A whole number, 1 unless given. Work that weighs more than a caller's limit runs alone. */
  weight?: number;
  /** Gives up a place in the queue. It never stops work that has started. */
  signal?: AbortSignal;
}

/** Frees a slot. Calling it again does nothing. */
export type Release = () => void;

interface Waiter {
  weight: number;
  start(): void;
}

interface Share extends Bounds {
  caller: string;
  queue: Set<Waiter>;
}

const UNBOUNDED: Bounds = { running: Infinity, waiting: Infinity };

/** For each caller, a few run, a bounded queue waits, and the rest get 429. The total is shared round-robin. */
export class ConcurrencyLimiter {
  private readonly shares = new Map<string, Share>();
  /** The shares whose next request waits only for the total, longest first. */
  private readonly ready = new Set<Share>();
  private readonly used: Bounds = { running: 0, waiting: 0 };
  private readonly total: Bounds;

  constructor(private readonly limits: ConcurrencyLimits) {
    this.total = limits.total ?? UNBOUNDED;
  }

  /** Runs `work` in one of the caller's slots, and holds that until the work settles. Throws {@link LimitExceeded}. */
  async run<Result>(caller: string, work: () => Promise<Result> | Result, options?: AcquireOptions) {
    const release = await this.acquire(caller, options);
    try {
      return await work();
    } finally {
      release();
    }
  }

  /** A slot, if one is free now. */
  tryAcquire(caller: string, weight = 1): Release | undefined {
    if (this.used.running >= this.total.running) return undefined;
    const share = this.shareOf(caller);
    return share.queue.size === 0 && this.fits(share, weight) ? this.start(share, weight) : undefined;
  }

  /** Waits for a slot, which must then be released. Throws {@link LimitExceeded}, or the signal's reason. */
  async acquire(caller: string, { weight = 1, signal }: AcquireOptions = {}): Promise<Release> {
    signal?.throwIfAborted();
    return this.tryAcquire(caller, weight) ?? this.wait(this.shareOf(caller), weight, signal);
  }

  private wait(share: Share, weight: number, signal: AbortSignal | undefined): Promise<Release> {
    const { name, perCaller, maxWaitMs } = this.limits;
    const tooMany = (why: string) => new LimitExceeded(name, `too many ${name} ${why}; try again later`);
    // A caller's first request may always wait, so that others cannot lock them out by filling the queue.
    if (share.queue.size > 0) {
      if (share.waiting + weight > perCaller.waiting) throw tooMany('from this caller at once');
      if (this.used.waiting + weight > this.total.waiting) throw tooMany('at once');
    }
    return new Promise((resolve, reject) => {
      const leave = () => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
        share.queue.delete(waiter);
        this.count(share, 'waiting', -weight);
      };
      const giveUp = (error: Error) => {
        leave();
        reject(error);
        this.advance(share);
      };
      const abort = () => giveUp(signal?.reason as Error);
      const timer = setTimeout(() => giveUp(tooMany('are ahead of this one')), maxWaitMs);
      const waiter: Waiter = {
        weight,
        start: () => {
          leave();
          resolve(this.start(share, weight));
        },
      };
      signal?.addEventListener('abort', abort);
      share.queue.add(waiter);
      this.count(share, 'waiting', weight);
      this.advance(share);
    });
  }

  private start(share: Share, weight: number): Release {
    this.count(share, 'running', weight);
    let released = false;
    return () => {
      if (released) return;
      released = true;
      this.count(share, 'running', -weight);
      this.advance(share);
    };
  }

  /** Starts what can start now that a share has changed. */
  private advance(changed: Share): void {
    this.updateReady(changed);
    for (const share of this.ready) {
      if (this.used.running >= this.total.running) return;
      this.ready.delete(share);
      const [next] = share.queue;
      next?.start();
      this.updateReady(share);
    }
  }

  private updateReady(share: Share): void {
    const [next] = share.queue;
    if (next && this.fits(share, next.weight)) this.ready.add(share);
    else this.ready.delete(share);
    if (!next && share.running === 0) this.shares.delete(share.caller);
  }

  private fits({ running }: Share, weight: number): boolean {
    return running === 0 || running + weight <= this.limits.perCaller.running;
  }

  private count(share: Share, state: keyof Bounds, weight: number): void {
    share[state] += weight;
    this.used[state] += weight;
  }

  private shareOf(caller: string): Share {
    const share = this.shares.get(caller) ?? { caller, running: 0, waiting: 0, queue: new Set() };
    this.shares.set(caller, share);
    return share;
  }
}
