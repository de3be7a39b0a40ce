import { setTimeout as sleep } from 'node:timers/promises';
import type { Traced } from '@postern/contracts';
import { Database } from '@postern/database';
import { Dependents, EventStore, Projection, Projector, View, type Cursor } from '@postern/event-store';
import { pauseAfter } from '@postern/flow-control';
import { Reconciler, type Progress } from '@postern/reconcilers';
import { Logger, RpcClient } from '@postern/runtime';
import { Resources } from '../resources.js';
import { OwnerDeletion } from './owner-deletion.js';

/** One query then covers many events. The projection is written no more often. */
const INTERVAL_MS = 250;
/** While a request waits, or while the collector is far behind. */
const SHORT_INTERVAL_MS = 20;
const FAR_BEHIND_EVENTS = 5_000;
const MAX_WAIT_MS = 2_000;

/** Deletes or releases this service's dependents of deleted owners. A key is the position of an event about an owner. */
@Reconciler()
export class GarbageCollector implements Reconciler {
  readonly name = 'garbage-collector';
  private readonly dependents: Dependents;
  private progress: Progress | undefined;
  /** The request that caused each deletion that is being worked on. */
  private readonly requestIds = new Map<string, string | undefined>();
  private waiting = 0;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly projector: Projector,
    private readonly resources: Resources,
    private readonly rpc: RpcClient,
    private readonly logger: Logger,
    database: Database,
    { layout }: Projection,
  ) {
    this.dependents = new Dependents(database, layout);
  }

  observe(progress: Progress): void {
    this.progress = progress;
  }

  async keysAfter(from: Cursor) {
    const isFarBehind = this.view.position - from.position > FAR_BEHIND_EVENTS;
    const until = performance.now() + (isFarBehind ? 0 : INTERVAL_MS);
    do await sleep(SHORT_INTERVAL_MS);
    while (this.waiting === 0 && performance.now() < until);
    const { positions, cursor } = await this.dependents.ownerEventsAfter(from);
    // A crash of PostgreSQL can undo the projection's last pages, and nothing else may notice that.
    if (cursor === from) await this.projector.waitFor(this.view.position);
    return { keys: positions.map(String), cursor };
  }

  async reconcile(key: string, stopping: AbortSignal): Promise<void> {
    const event = await this.dependents.eventAt(Number(key));
    // A replica of version 0.1 records no policy, and its caller may have asked to keep the dependents.
    if (!event?.data.propagationPolicy) return;
    this.requestIds.set(key, event.data.requestId);
    const { store, resources, rpc, logger } = this;
    const deletion = new OwnerDeletion(event, { store, resources, rpc, logger });
    let pause = 0;
    for await (let keys of this.dependents.of(event)) {
      while (keys.length > 0) {
        await sleep(pause, undefined, { signal: stopping });
        const start = performance.now();
        keys = await deletion.settleSome(keys);
        pause = pauseAfter(start);
      }
    }
    this.requestIds.delete(key);
  }

  /** Waits briefly, and says whether all that a request's deletions up to a position ask of this service is done. */
  async awaitDependents({ requestId, position }: Traced): Promise<boolean> {
    const isOfRequest = (key: string) => (this.requestIds.get(key) ?? requestId) === requestId;
    const isDone = () => this.progress?.hasDone(position, isOfRequest) === true;
    this.waiting++;
    try {
      await this.store.catchUpTo(position);
      await this.projector.waitFor(position);
      for (const until = performance.now() + MAX_WAIT_MS; !isDone() && performance.now() < until;)
        await sleep(SHORT_INTERVAL_MS);
      return isDone();
    } finally {
      this.waiting--;
    }
  }
}
