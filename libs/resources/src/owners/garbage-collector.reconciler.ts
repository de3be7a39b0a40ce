import { setTimeout as sleep } from 'node:timers/promises';
import type { Traced } from '@postern/contracts';
import { Database } from '@postern/database';
import { Dependents, EventStore, Projection, Projector, View, type Cursor } from '@postern/event-store';
import { ConcurrencyLimiter, pauseAfter } from '@postern/flow-control';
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
const READS_AT_ONCE = 4;
const PROJECTS_AT_ONCE = 32;

/** Nothing is refused: work waits for its turn. */
const turns = (name: string, perCaller: number, total: number) =>
  new ConcurrencyLimiter({
    name,
    perCaller: { running: perCaller, waiting: Infinity },
    total: { running: total, waiting: Infinity },
    maxWaitMs: 24 * 3_600_000,
  });

/** Deletes or releases this service's dependents of deleted owners. A key is the position of an event about an owner. */
@Reconciler()
export class GarbageCollector implements Reconciler {
  readonly name = 'garbage-collector';
  /** The limiters bound the work. Otherwise one project's waiting keys would take the places of all others. */
  readonly concurrency = Infinity;
  private readonly reads = turns('events about owners', READS_AT_ONCE, READS_AT_ONCE);
  /** One at a time in each project: owners may share dependents, and contending appends hold up every writer. */
  private readonly deletions = turns('deletions of owners', 1, PROJECTS_AT_ONCE);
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
    const share = await this.reads.run('', () => this.admit(key, stopping));
    if (share) await this.deletions.run(share, () => this.collect(key, stopping));
    this.requestIds.delete(key);
  }

  /** If the event is a deletion, returns whose turn it needs. The event may be large, so it is not kept meanwhile. */
  private async admit(key: string, stopping: AbortSignal): Promise<string | undefined> {
    stopping.throwIfAborted();
    const event = await this.dependents.eventAt(Number(key));
    // A replica of version 0.1 records no policy, and its caller may have asked to keep the dependents.
    if (!event?.data.propagationPolicy) return undefined;
    const { requestId, object, actor } = event.data;
    this.requestIds.set(key, requestId);
    return object.metadata.namespace ?? `user ${actor.name}`;
  }

  private async collect(key: string, stopping: AbortSignal): Promise<void> {
    stopping.throwIfAborted();
    const event = await this.dependents.eventAt(Number(key));
    // A restore may have replaced the log meanwhile.
    if (!event?.data.propagationPolicy) return;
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
