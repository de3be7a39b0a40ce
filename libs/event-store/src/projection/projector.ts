import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { unavailable } from '@postern/api';
import { pauseAfter } from '@postern/flow-control';
import type { Logger } from '@postern/runtime';
import { sameCursor, type Cursor } from '../log/cursor.js';
import type { View } from '../view/view.js';
import type { Projection } from './projection.js';

/** Few large writes cost less than many small ones. */
const INTERVAL_MS = 250;
const RETRY_MS = 1_000;
const MAX_WAIT_MS = 5_000;

export const projectionBehind = () => unavailable("this service's projection is behind the log; try again");

/** Writes the projection in the background, so that no request waits for it. */
export class Projector {
  /** Emits `advanced` with each position reached, and `requested` when a reader begins to wait. */
  private readonly events = new EventEmitter().setMaxListeners(0);
  private written: Cursor | undefined;
  private needsCheck = false;

  constructor(
    private readonly projection: Projection,
    private readonly view: View,
    private readonly logger: Logger,
  ) {
    view.subscribe({ applied: () => undefined, replaced: () => this.invalidate() });
  }

  /** Runs until `signal` stops it, and then writes one more page. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.pause(INTERVAL_MS, signal);
      try {
        await this.catchUp(signal);
      } catch (err) {
        this.logger.warn({ err }, 'could not write the projection');
        await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
      }
    }
  }

  /** Call it when the tables are not as they were written, so that they are checked again. */
  invalidate(): void {
    this.written = undefined;
    this.needsCheck = true;
  }

  /** Waits briefly until the projection has been written up to a position. Throws 503. */
  async waitFor(position: number): Promise<void> {
    // A crash of PostgreSQL may have undone what was written.
    const isWritten = this.written && this.written.position >= position;
    if (isWritten && (await this.projection.position().catch(() => 0)) >= position) return;
    const signal = AbortSignal.timeout(MAX_WAIT_MS);
    for (let reached = -1; reached < position;) {
      const advanced = once(this.events, 'advanced', { signal }) as Promise<[number]>;
      this.events.emit('requested');
      [reached] = await advanced.catch(() => Promise.reject(projectionBehind()));
    }
  }

  private get isAwaited(): boolean {
    return this.events.listenerCount('advanced') > 0;
  }

  private async catchUp(signal: AbortSignal): Promise<void> {
    const goal = this.view.cursor;
    if (this.written && sameCursor(this.written, goal) && !this.isAwaited) return;
    if (this.needsCheck) await this.projection.ensure();
    this.needsCheck = false;
    // It stops before the goal if the view comes from a log that has been replaced.
    for (let before = -1; ;) {
      const start = performance.now();
      const position = await this.projection.advance();
      this.events.emit('advanced', position);
      if (position >= goal.position) break;
      if (position === before) await sleep(INTERVAL_MS);
      if (position === before || signal.aborted) return;
      before = position;
      await this.pause(pauseAfter(start), signal);
    }
    this.written = goal;
  }

  /** It ends early if a reader is waiting. */
  private pause(ms: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        this.events.off('requested', end);
        signal.removeEventListener('abort', end);
        resolve();
      };
      const timer = setTimeout(end, this.isAwaited ? 0 : ms);
      this.events.once('requested', end);
      signal.addEventListener('abort', end);
    });
  }
}
