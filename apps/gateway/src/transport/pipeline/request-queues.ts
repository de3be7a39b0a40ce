import { Injectable } from '@nestjs/common';
import { ConcurrencyLimiter, type Release, type Share } from '@postern/flow-control';
import { both, ShareLimiter } from '../../request/share-limiter.js';
import { isAnonymous } from './share.js';

const MAX_WAIT_MS = 20_000;
const ANONYMOUS_WEIGHT = 4;
/** A heavy request that took longer keeps its caller's slot for half as long again. */
const SLOW_MS = 100;
const MAX_PAUSE_MS = 500;

/** Sums of weights. The total limits the load on the owners. Reads have none, as a client can prolong them. */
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
  /** Is queued separately from the caller's other credentials, so that a stolen one cannot delay its revocation. */
  partition?: 'credential' | 'logout';
}

export interface Slot {
  /** Call it when the work is done, and only the sending is left. */
  finishWork: Release;
  release: Release;
}

/** Where expensive requests wait for a slot. */
@Injectable()
export class RequestQueues {
  private readonly limiters = new Map<Cost['queue'], ReturnType<typeof limitersOf>>();

  async acquire(share: Share, { queue, weight = 1 }: Cost, signal: AbortSignal): Promise<Slot> {
    const limiters = this.limiters.get(queue) ?? limitersOf(queue);
    this.limiters.set(queue, limiters);
    const weighed = isAnonymous(share) ? weight * ANONYMOUS_WEIGHT : weight;
    const options = { weight: Math.min(weighed, QUEUES[queue].running), signal };
    const releaseOwn = await limiters.own.acquire(share, options);
    try {
      const finishWork = await limiters.total.acquire(share.group, options);
      const pauses = QUEUES[queue].total < Infinity && weight > 1;
      return pauses
        ? withPause(finishWork, releaseOwn)
        : { finishWork, release: both(finishWork, releaseOwn) };
    } catch (error) {
      releaseOwn();
      throw error;
    }
  }
}

/** Back to back, a caller's slow requests would keep the owners' thread busy at every step of another's write. */
function withPause(releaseTotal: Release, releaseOwn: Release): Slot {
  const start = performance.now();
  let pauseMs: number | undefined;
  const finishWork = () => {
    const elapsed = performance.now() - start;
    pauseMs ??= elapsed < SLOW_MS ? 0 : Math.min(elapsed / 2, MAX_PAUSE_MS);
    releaseTotal();
  };
  const release = () => {
    finishWork();
    if (pauseMs) setTimeout(releaseOwn, pauseMs).unref();
    else releaseOwn();
  };
  return { finishWork, release };
}

function limitersOf(name: Cost['queue']) {
  const { total, ...limits } = QUEUES[name];
  const bounds = { running: total, waiting: Infinity };
  return {
    own: new ShareLimiter({ name, maxWaitMs: MAX_WAIT_MS, ...limits }),
    total: new ConcurrencyLimiter({ name, maxWaitMs: MAX_WAIT_MS, perCaller: bounds, total: bounds }),
  };
}
