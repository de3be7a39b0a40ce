import { setMaxListeners } from 'node:events';
import { isStatusError } from '@postern/api';
import type { Logger } from '@postern/runtime';
import PQueue from 'p-queue';
import type { Reconciler } from './reconciler.js';

const CONCURRENCY = 32;
const MAX_WAITING = 1_000;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5_000;
/** A longer delay overflows Node's timers. */
const MAX_DELAY_MS = 24 * 3_600_000;

/** Runs a {@link Reconciler}, one call at a time for each key. */
export class WorkQueue<Since> {
  /** The keys that have not been reconciled since they were added, oldest first, each with the cursor of its first trigger. */
  readonly unfinished = new Map<string, Since>();
  private readonly queue: PQueue;
  private readonly states = new Map<string, 'queued' | 'running' | 'stale'>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private readonly failures = new Map<string, number>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly reconciler: Reconciler,
    private readonly logger: Logger,
  ) {
    const { concurrency = CONCURRENCY } = reconciler;
    this.queue = new PQueue({ concurrency });
    setMaxListeners(concurrency, this.stopping.signal);
  }

  add(key: string, since: Since): void {
    if (!this.unfinished.has(key)) this.unfinished.set(key, since);
    this.enqueue(key);
  }

  hasRoom(): Promise<void> {
    return this.queue.onSizeLessThan(MAX_WAITING);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.queue.clear();
    await this.queue.onIdle();
    for (const timer of this.timers.values()) clearTimeout(timer);
  }

  private enqueue(key: string): void {
    const state = this.states.get(key);
    if (state === 'running') this.states.set(key, 'stale');
    if (state || this.stopping.signal.aborted) return;
    this.states.set(key, 'queued');
    // Not at once: the view is still telling its listeners.
    queueMicrotask(() => void this.queue.add(() => this.run(key)));
  }

  private async run(key: string): Promise<void> {
    this.states.set(key, 'running');
    clearTimeout(this.timers.get(key));
    this.timers.delete(key);
    const { delay, isFinished } = await this.attempt(key);
    const stale = this.states.get(key) === 'stale';
    this.states.delete(key);
    if (!stale && isFinished) this.unfinished.delete(key);
    if (stale) this.enqueue(key);
    else if (delay !== undefined) this.timers.set(key, setTimeout(() => this.enqueue(key), delay).unref());
  }

  /** `delay` is how long to wait before the next look, if one is needed. */
  private async attempt(key: string): Promise<{ delay: number | undefined; isFinished: boolean }> {
    try {
      const next = await this.reconciler.reconcile(key, this.stopping.signal);
      this.failures.delete(key);
      return {
        delay: next ? Math.min(next.againAt - Date.now(), MAX_DELAY_MS) : undefined,
        isFinished: true,
      };
    } catch (err) {
      const failures = this.failures.get(key) ?? 0;
      this.failures.set(key, failures + 1);
      const delay = Math.min(FIRST_RETRY_MS * 2 ** failures, LAST_RETRY_MS);
      // The first failures are mostly caused by a service that has not started yet.
      this.logger[delay < LAST_RETRY_MS ? 'debug' : 'warn'](
        { err, key },
        `${this.reconciler.name} will try again`,
      );
      // Only a change of the object can help, and its event queues the key again. Otherwise one user could block the checkpoint.
      return { delay, isFinished: isStatusError(err, 'RequestEntityTooLarge', 'Invalid') };
    }
  }
}
