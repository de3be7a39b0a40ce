import type { Cluster } from '@postern/api';
import type { Logger } from '@postern/runtime';
import { LRUCache } from 'lru-cache';
import type { SyncState } from '../rules/sync-status.js';

const RECENT_MS = 2 * 60_000;

/** What is wrong in one cluster and what has been repaired there, by the key of the work that found it. */
export class Findings {
  private readonly problems = new Map<string, readonly string[]>();
  private readonly recent = new LRUCache<string, number>({ max: 1_000, ttl: RECENT_MS });
  private lastRepair: SyncState['lastRepair'];

  constructor(
    private readonly cluster: Cluster,
    private readonly logger: Logger,
  ) {}

  setProblems(key: string, problems: readonly string[]): void {
    if (problems.length === 0) return void this.problems.delete(key);
    // A paused cluster has a problem for each project that waits.
    if (!this.problems.has(key) && !this.cluster.spec.paused)
      this.logger.warn({ cluster: this.cluster.metadata.name, problems }, 'a cluster has drift');
    this.problems.set(key, problems.toSorted());
  }

  addRepairs(key: string, repairs: readonly string[]): void {
    const message = repairs.at(-1);
    if (!message) return;
    this.recent.set(key, this.recentRepairsOf(key) + 1);
    this.lastRepair = { message, at: Date.now() };
    this.logger.warn({ cluster: this.cluster.metadata.name, repairs }, 'repaired drift in a cluster');
  }

  recentRepairsOf(key: string): number {
    return this.recent.get(key) ?? 0;
  }

  /** In the order of the keys, so that no number of projects can hide a problem of the whole cluster. */
  summary(): Pick<SyncState, 'problems' | 'lastRepair'> {
    const problems = [...this.problems.keys()].sort().flatMap((key) => this.problems.get(key) ?? []);
    return { problems, lastRepair: this.lastRepair };
  }
}
