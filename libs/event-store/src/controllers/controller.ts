import type { ApiObject, Kind } from '@postern/api';
import type { Logger } from '@postern/runtime';
import PQueue from 'p-queue';
import type { EventStore } from '../event-store.js';
import type { AppliedEvent, View } from '../view/view.js';

const CONCURRENCY = 32;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5_000;
/** A longer delay overflows Node's timers. */
const MAX_DELAY_MS = 24 * 3_600_000;

export interface Trigger<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  keys(object: T): readonly string[];
}

/** The keys to look at when an object of `kind` comes, changes or goes. It is asked of both the old and the new state. */
export const on = <T extends ApiObject>(
  kind: Kind<T>,
  keys: (object: T) => readonly string[],
): Trigger<T> => ({ kind, keys });

/** Compares what exists with what should. It may run twice, or on two replicas at once. */
export interface Reconciler {
  name: string;
  triggers: readonly Trigger[];
  /** The keys to look at when the service starts. Default: those of every object that a trigger names. */
  initialKeys?(): Iterable<string>;
  /** Is tried again until it succeeds. It may return the time at which to look again. */
  reconcile(key: string): Promise<{ againAt: number } | undefined> | Promise<void>;
}

/** Runs a {@link Reconciler}, one call at a time for each key. */
export class Controller {
  private readonly queue = new PQueue({ concurrency: CONCURRENCY });
  private readonly states = new Map<string, 'queued' | 'running' | 'stale'>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private readonly failures = new Map<string, number>();
  private unsettledKeys: Set<string> | undefined;
  private unsubscribe: (() => void) | undefined;
  private stopped = false;

  constructor(
    private readonly reconciler: Reconciler,
    private readonly store: EventStore,
    private readonly view: View,
    private readonly logger: Logger,
  ) {}

  /** Whether each of the initial keys has been reconciled once. */
  get settled(): boolean {
    return this.unsettledKeys?.size === 0;
  }

  /** A view that is still replaying history would send the reconciler after objects that are long gone. */
  async start(): Promise<void> {
    try {
      await this.store.barrier();
    } catch {
      if (!this.stopped) setTimeout(() => void this.start(), FIRST_RETRY_MS).unref();
      return;
    }
    this.unsubscribe = this.view.subscribe({
      applied: (events) => this.react(events),
      replaced: () => this.sweep(),
    });
    this.sweep();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.unsubscribe?.();
    this.queue.clear();
    await this.queue.onIdle();
    for (const timer of this.timers.values()) clearTimeout(timer);
  }

  private sweep(): void {
    const { triggers } = this.reconciler;
    const keys =
      this.reconciler.initialKeys?.() ??
      triggers.flatMap((trigger) => this.view.list(trigger.kind).flatMap((object) => trigger.keys(object)));
    this.unsettledKeys = new Set(keys);
    for (const key of this.unsettledKeys) this.enqueue(key);
  }

  private react(events: readonly AppliedEvent[]): void {
    for (const { event, previous } of events) {
      const { object } = event.data;
      for (const trigger of this.reconciler.triggers.filter(({ kind }) => kind.kind === object.kind)) {
        for (const key of [...trigger.keys(object), ...(previous ? trigger.keys(previous) : [])])
          this.enqueue(key);
      }
    }
  }

  private enqueue(key: string): void {
    const state = this.states.get(key);
    if (state === 'running') this.states.set(key, 'stale');
    if (state || this.stopped) return;
    this.states.set(key, 'queued');
    // Not at once: the view is still telling its listeners.
    queueMicrotask(() => void this.queue.add(() => this.run(key)));
  }

  private async run(key: string): Promise<void> {
    this.states.set(key, 'running');
    clearTimeout(this.timers.get(key));
    this.timers.delete(key);
    const delay = await this.attempt(key);
    const stale = this.states.get(key) === 'stale';
    this.states.delete(key);
    if (stale) this.enqueue(key);
    else if (delay !== undefined) this.timers.set(key, setTimeout(() => this.enqueue(key), delay).unref());
  }

  /** Returns how long to wait before the next look, if one is needed. */
  private async attempt(key: string): Promise<number | undefined> {
    try {
      const next = await this.reconciler.reconcile(key);
      this.failures.delete(key);
      this.unsettledKeys?.delete(key);
      return next ? Math.min(next.againAt - Date.now(), MAX_DELAY_MS) : undefined;
    } catch (err) {
      const failures = this.failures.get(key) ?? 0;
      this.failures.set(key, failures + 1);
      const delay = Math.min(FIRST_RETRY_MS * 2 ** failures, LAST_RETRY_MS);
      // The first failures are mostly a neighbour that has not started yet.
      this.logger[delay < LAST_RETRY_MS ? 'debug' : 'warn'](
        { err, key },
        `${this.reconciler.name} will try again`,
      );
      return delay;
    }
  }
}
