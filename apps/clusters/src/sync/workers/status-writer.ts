import { Cluster } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import type { Logger } from '@postern/runtime';
import type { SyncContext } from '../reconcile/context.js';
import { withSyncState, type SyncState } from '../rules/sync-status.js';

/** Most changes settle within this time, and then cause one event or none. */
const SETTLE_MS = 500;
const MIN_INTERVAL_MS = 2_000;
/**
 * Each change is an event in a log that never shrinks, and a project's admin or a cluster's varying error messages
 * can cause changes without end. So after a burst there is one change a minute.
 */
const BURST = 150;
const SUSTAINED_INTERVAL_MS = 60_000;
/** Another replica may have written a problem, and stopped before it was solved. */
const REFRESH_MS = 60_000;

/** Writes what one cluster's worker knows into the Cluster's status. */
export class StatusWriter {
  private timer: NodeJS.Timeout | undefined;
  private attemptedAt = 0;
  /** When the changes so far would have been written, at the sustained rate. */
  private sustainedUntil = 0;
  private written = { state: '', at: 0 };

  constructor(
    private readonly context: SyncContext,
    private readonly state: () => SyncState,
    private readonly logger: Logger,
  ) {
    const refresh = setInterval(() => this.schedule(), REFRESH_MS).unref();
    context.signal.addEventListener('abort', () => {
      clearInterval(refresh);
      clearTimeout(this.timer);
    });
  }

  schedule(): void {
    if (this.context.signal.aborted) return;
    const earliest = Math.max(
      this.attemptedAt + MIN_INTERVAL_MS,
      this.sustainedUntil - BURST * SUSTAINED_INTERVAL_MS,
    );
    const delay = Math.max(SETTLE_MS, earliest - Date.now());
    this.timer ??= setTimeout(() => void this.write(), delay).unref();
  }

  private async write(): Promise<void> {
    const { store, cluster, signal } = this.context;
    const { name } = cluster.metadata;
    const state = this.state();
    const attempt = { state: JSON.stringify(state), at: Date.now() };
    this.timer = undefined;
    // Replicas that disagree must not overwrite each other at every turn.
    if (attempt.state === this.written.state && attempt.at < this.written.at + REFRESH_MS / 2) return;
    this.attemptedAt = attempt.at;
    try {
      await store.decide(systemOrigin('cluster-sync'), (uow) => {
        const current = uow.get(Cluster, name);
        if (current && !signal.aborted)
          uow.put(Cluster, { ...current, status: withSyncState(current.status ?? {}, state, uow.now) });
      });
      if (attempt.state !== this.written.state)
        this.sustainedUntil = Math.max(this.sustainedUntil, attempt.at) + SUSTAINED_INTERVAL_MS;
      this.written = attempt;
    } catch (err) {
      this.logger.debug({ err, cluster: name }, "could not write a cluster's drift");
      this.schedule();
    }
  }
}
