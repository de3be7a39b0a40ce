import { ConcurrencyLimiter, LimitExceeded, type Release, type Share } from '@postern/flow-control';
import { ShareLimiter } from '../../request/share-limiter.js';

const NAME = 'requests to a cluster';
const MAX_WAIT_MS = 20_000;

/** On one replica, for one cluster. docs/limits.md lists them. */
export const CLUSTER_LIMITS = {
  requestsPerCaller: 32,
  waitingPerCaller: 1_024,
  sharesPerGroup: 2,
  /** Those that the cluster has not begun to answer, so that no slow client holds one of these. */
  unansweredRequests: 400,
  streamsPerCaller: 500,
  streams: 5_000,
  /** A caller may have this many even when the cluster has its `streams`, so that nobody can lock others out. */
  guaranteedStreams: 10,
};

/** Limits the use of one cluster. Each has its own, so that a slow cluster delays no other. */
export class ClusterLimiter {
  readonly callers: ShareLimiter;
  /** By a share's group. */
  readonly unanswered: ConcurrencyLimiter;
  /** For the reviews that decide whether a stream stays open. One change of a role may cause thousands. */
  readonly reviews = new ConcurrencyLimiter({
    name: 'reviews of open streams',
    perCaller: { running: 4, waiting: Infinity },
    total: { running: 16, waiting: Infinity },
    maxWaitMs: MAX_WAIT_MS,
  });
  openStreams = 0;
  private readonly streamsByCaller = new Map<string, number>();
  private readonly streamsByGroup = new Map<string, number>();

  constructor(private readonly limits = CLUSTER_LIMITS) {
    const { requestsPerCaller: running, waitingPerCaller: waiting, sharesPerGroup } = limits;
    this.callers = new ShareLimiter({ name: NAME, maxWaitMs: MAX_WAIT_MS, running, waiting, sharesPerGroup });
    const total = { running: limits.unansweredRequests, waiting: Infinity };
    this.unanswered = new ConcurrencyLimiter({ name: NAME, maxWaitMs: MAX_WAIT_MS, perCaller: total, total });
  }

  /** Throws 429. Call the result once. */
  openStream({ caller, group }: Share): Release {
    const { streamsPerCaller, sharesPerGroup, streams, guaranteedStreams } = this.limits;
    const perGroup = streamsPerCaller * sharesPerGroup;
    const ofGroup = this.streamsByGroup.get(group) ?? 0;
    if ((this.streamsByCaller.get(caller) ?? 0) >= streamsPerCaller)
      throw tooMany(`a caller may have at most ${streamsPerCaller} streams open to one cluster`);
    if (ofGroup >= perGroup)
      throw tooMany(`one requester's projects may have at most ${perGroup} streams open to one cluster`);
    if (this.openStreams >= streams && ofGroup >= guaranteedStreams)
      throw tooMany('too many streams are open to this cluster; try again later');
    const count = (change: number) => {
      this.openStreams += change;
      add(this.streamsByCaller, caller, change);
      add(this.streamsByGroup, group, change);
    };
    count(1);
    return () => count(-1);
  }
}

const tooMany = (message: string) => new LimitExceeded('streams to a cluster', message);

function add(counts: Map<string, number>, key: string, change: number): void {
  const count = (counts.get(key) ?? 0) + change;
  if (count === 0) counts.delete(key);
  else counts.set(key, count);
}
