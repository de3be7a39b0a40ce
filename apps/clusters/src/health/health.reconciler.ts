import { Cluster } from '@postern/api';
import { View } from '@postern/event-store';
import { on, Reconciler } from '@postern/reconcilers';
import { MAX_CLUSTERS } from '../registration/registration-rules.js';
import { HealthChecker } from './health-checker.js';

const CHECK_EVERY_MS = 30_000;
/** A replica repeats a finding only this often, or two that disagree would overwrite each other at every check. */
const REPEAT_AFTER_MS = 10 * 60_000;

interface LastCheck {
  credential?: string;
  finding: string;
  recordedAt: number;
  againAt: number;
}

/** Keeps each Cluster's condition `Ready`, its version and its credential up to date. */
@Reconciler()
export class HealthReconciler implements Reconciler {
  readonly name = 'cluster-health';
  readonly triggers = [on(Cluster, ({ metadata }) => [metadata.name])];
  /** No cluster waits for a slow one. */
  readonly concurrency = MAX_CLUSTERS;
  private readonly checks = new Map<string, LastCheck>();

  constructor(
    private readonly view: View,
    private readonly checker: HealthChecker,
  ) {}

  initialKeys(): string[] {
    return this.view.list(Cluster).map(({ metadata }) => metadata.name);
  }

  async reconcile(name: string): Promise<{ againAt: number } | undefined> {
    const cluster = this.view.get(Cluster, name);
    if (!cluster) return void this.checks.delete(name);
    const credential = cluster.sealed?.id;
    const known = this.checks.get(name);
    const last = known?.credential === credential ? known : undefined;
    // A new status does not trigger a check.
    if (last && Date.now() < last.againAt) return last;

    const health = await this.checker.check(cluster);
    const now = Date.now();
    const finding = `${health.reason} ${health.version ?? ''}`;
    const isRepeated = last?.finding === finding && now < last.recordedAt + REPEAT_AFTER_MS;
    if (!isRepeated) await this.checker.record(cluster, health);
    const check = {
      credential,
      finding,
      recordedAt: isRepeated ? last.recordedAt : now,
      againAt: now + CHECK_EVERY_MS,
    };
    this.checks.set(name, check);
    return check;
  }
}
