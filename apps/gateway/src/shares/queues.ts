import { Injectable } from '@nestjs/common';
import { ConcurrencyLimiter, type Release, type Share } from '@postern/runtime';
import { both, ShareLimiter } from './share-limiter.js';
import { isAnonymous } from './share.js';

const MAX_WAIT_MS = 20_000;
const ANONYMOUS_WEIGHT = 4;
/** A heavy request that took longer keeps its caller's turn for half as long again. */
const SLOW_MS = 100;
const MAX_REST_MS = 500;

/** Sums of weights. The total bounds what the owners are given. Reads have none: they last as long as their client likes. */
const QUEUES = {
  writes: { running: 16, waiting: 1_024, sharesPerGroup: 2, total: 64 },
  deletions: { running: 16, waiting: 1_024, sharesPerGroup: 2, total: 64 },
  questions: { running: 6, waiting: 128, sharesPerGroup: 2, total: 24 },
  'registry tokens': { running: 8, waiting: 1_024, sharesPerGroup: 2, total: 32 },
  batches: { running: 8, waiting: 256, sharesPerGroup: 2, total: Infinity },
  reads: { running: 32, waiting: 1_024, sharesPerGroup: 4, total: Infinity },
  replays: { running: 4, waiting: 512, sharesPerGroup: 2, total: Infinity },
};

export interface Cost {
  queue: keyof typeof QUEUES;
  /** 1 unless given. No request weighs more than a caller may run. */
  weight?: number;
  /** Counts apart from the caller's other credentials, so that a stolen one cannot hold up its revocation. */
  apart?: 'credential' | 'logout';
}

export interface Turn {
  /** The work is over, and only the client is still waited for. */
  worked: Release;
  release: Release;
}

/** Where expensive requests wait for their turn. */
@Injectable()
export class Queues {
  private readonly limiters = new Map<Cost['queue'], ReturnType<typeof limitersOf>>();

  async wait(share: Share, { queue, weight = 1 }: Cost, signal: AbortSignal): Promise<Turn> {
    const limiters = this.limiters.get(queue) ?? limitersOf(queue);
    this.limiters.set(queue, limiters);
    const weighed = isAnonymous(share) ? weight * ANONYMOUS_WEIGHT : weight;
    const options = { weight: Math.min(weighed, QUEUES[queue].running), signal };
    const releaseOwn = await limiters.own.acquire(share, options);
    try {
      const worked = await limiters.total.acquire(share.group, options);
      const rests = QUEUES[queue].total < Infinity && weight > 1;
      return rests ? withRest(worked, releaseOwn) : { worked, release: both(worked, releaseOwn) };
    } catch (error) {
      releaseOwn();
      throw error;
    }
  }
}

/** Back to back, a caller's slow requests would keep the owners' thread busy at every step of another's write. */
function withRest(releaseTotal: Release, releaseOwn: Release): Turn {
  const start = performance.now();
  let restMs: number | undefined;
  const worked = () => {
    const elapsed = performance.now() - start;
    restMs ??= elapsed < SLOW_MS ? 0 : Math.min(elapsed / 2, MAX_REST_MS);
    releaseTotal();
  };
  const release = () => {
    worked();
    if (restMs) setTimeout(releaseOwn, restMs).unref();
    else releaseOwn();
  };
  return { worked, release };
}

function limitersOf(name: Cost['queue']) {
  const { total, ...limits } = QUEUES[name];
  const bounds = { running: total, waiting: Infinity };
  return {
    own: new ShareLimiter({ name, maxWaitMs: MAX_WAIT_MS, ...limits }),
    total: new ConcurrencyLimiter({ name, maxWaitMs: MAX_WAIT_MS, perCaller: bounds, total: bounds }),
  };
}
