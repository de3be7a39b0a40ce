import { setTimeout as sleep } from 'node:timers/promises';
import type { PosternEvent } from '@postern/contracts';
import type { Queryable } from '@postern/database';
import {
  LogDiverged,
  sameCursor,
  START,
  EventLog,
  readCheckpoint,
  saveCheckpoint,
} from '@postern/event-store';
import type { EventStore, Cursor, View } from '@postern/event-store';
import { pauseAfter } from '@postern/flow-control';
import type { Logger } from '@postern/runtime';
import type { Progress, Reconciler } from './reconciler.js';
import { keysOf } from './triggers.js';
import { WorkQueue } from './work-queue.js';

const RETRY_MS = 100;
const SAVE_INTERVAL_MS = 2_000;

export interface LoopContext {
  store: EventStore;
  view: View;
  database: Queryable;
  logger: Logger;
}

/** Finds a {@link Reconciler}'s work: in its initial keys or the log since its checkpoint, and then in new events. */
export class ReconcileLoop implements Progress {
  /** Each key is queued with the cursor before the first event that triggered it. */
  private readonly queue: WorkQueue<Cursor>;
  /** The triggers have had every event up to here. Unset until the loop has started. */
  private cursor: Cursor | undefined;
  private reading: Promise<void> | undefined;
  private saved = START;
  private timer: NodeJS.Timeout | undefined;
  private unsubscribe: (() => void) | undefined;
  private stopped = false;

  constructor(
    private readonly reconciler: Reconciler,
    private readonly context: LoopContext,
  ) {
    this.queue = new WorkQueue(reconciler, context.logger);
  }

  hasDone(position = 0, isRelevant: (key: string) => boolean = () => true): boolean {
    if (!this.cursor || this.cursor.position < position) return false;
    for (const [key, since] of this.queue.unfinished)
      if (since.position < Math.max(1, position) && isRelevant(key)) return false;
    return true;
  }

  start(): void {
    const { view } = this.context;
    let before = view.cursor;
    this.unsubscribe = view.subscribe({
      applied: (events) => {
        this.react(events, before);
        before = view.cursor;
      },
      replaced: () => {
        this.cursor = undefined;
        before = view.cursor;
        this.catchUp();
      },
    });
    if (!this.reconciler.initialKeys)
      this.timer = setInterval(() => void this.save(), SAVE_INTERVAL_MS).unref();
    this.catchUp();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.unsubscribe?.();
    clearInterval(this.timer);
    await this.queue.stop();
    if (!this.reconciler.initialKeys) await this.save();
  }

  private react(events: readonly PosternEvent[], before: Cursor): void {
    const { triggers = [] } = this.reconciler;
    const isCaughtUp = this.cursor && sameCursor(this.cursor, before) && !this.reading;
    if (this.reconciler.keysAfter) return this.catchUp();
    if (!this.reconciler.initialKeys && (!isCaughtUp || events.some((event) => this.needsPrevious(event))))
      return this.catchUp();
    for (const event of events) for (const key of keysOf(triggers, event)) this.queue.add(key, before);
    if (this.cursor) this.cursor = this.context.view.cursor;
  }

  private catchUp(): void {
    this.reading ??= this.readUntilCaughtUp();
  }

  private async readUntilCaughtUp(): Promise<void> {
    const { view, logger } = this.context;
    // `reading` must be set before this can end.
    await Promise.resolve();
    while (!this.stopped && !(this.cursor && sameCursor(this.cursor, view.cursor))) {
      try {
        await (this.cursor ? this.advance(this.cursor) : this.begin());
      } catch (err) {
        if (err instanceof LogDiverged) this.cursor = START;
        logger.debug({ err }, `${this.reconciler.name} could not read the log`);
        await sleep(RETRY_MS);
      }
    }
    this.reading = undefined;
  }

  private async begin(): Promise<void> {
    const { store, view, database } = this.context;
    if (this.reconciler.initialKeys) {
      await store.barrier();
      for (const key of await this.reconciler.initialKeys()) this.queue.add(key, START);
      this.cursor = view.cursor;
    } else {
      const checkpoint = await readCheckpoint(database, this.reconciler.name);
      // Another replica may have saved one that is ahead of this view.
      await store.barrier();
      this.cursor = this.saved = checkpoint ?? START;
    }
  }

  private async advance(from: Cursor): Promise<void> {
    const { store, view } = this.context;
    const found = await this.reconciler.keysAfter?.(from);
    if (!found) return this.readPage(from);
    if (found.cursor.position > view.position) await store.barrier();
    for (const key of found.keys) this.queue.add(key, from);
    if (this.cursor === from) this.cursor = found.cursor;
    await this.queue.hasRoom();
  }

  private async readPage(from: Cursor): Promise<void> {
    const { store, view, database } = this.context;
    const { triggers = [] } = this.reconciler;
    const start = performance.now();
    const kinds = triggers.map(({ kind }) => kind.kind);
    const next = await new EventLog(database).pagesAfter(from, kinds).next();
    // A key must not be reconciled against a state from before its event.
    if (next.done || next.value.cursor.position > view.position) await store.barrier();
    if (next.done) return;
    for (const event of next.value.events) {
      const previous = this.needsPrevious(event) ? await store.objectBefore(event) : undefined;
      const keys = [...keysOf(triggers, event), ...(previous ? keysOf(triggers, event, previous) : [])];
      for (const key of keys) this.queue.add(key, from);
    }
    if (this.cursor === from) this.cursor = next.value.cursor;
    if (next.value.cursor.position < view.position) await sleep(pauseAfter(start));
    await this.queue.hasRoom();
  }

  private needsPrevious({ data: { change, object } }: PosternEvent): boolean {
    const { triggers = [] } = this.reconciler;
    return (
      change === 'updated' &&
      triggers.some(({ kind, withPrevious }) => withPrevious && kind.kind === object.kind)
    );
  }

  private async save(): Promise<void> {
    const { database, logger } = this.context;
    const [done = this.cursor] = this.queue.unfinished.values();
    if (!done || sameCursor(done, this.saved)) return;
    try {
      await saveCheckpoint(database, this.reconciler.name, done);
      this.saved = done;
    } catch (err) {
      logger.debug({ err }, `${this.reconciler.name} could not save its checkpoint`);
    }
  }
}
