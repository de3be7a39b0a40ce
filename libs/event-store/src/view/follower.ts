import { setImmediate as nextImmediate } from 'node:timers/promises';
import { unavailable } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { Logger } from '@postern/runtime';
import { LogDiverged, sameCursor } from '../log/cursor.js';
import { UnknownDataVersion, type EventLog } from '../log/event-log.js';
import { ReorderBuffer } from './reorder-buffer.js';
import type { View } from './view.js';

const BARRIER_TIMEOUT_MS = 8_000;

/** The callers that share one read of the log's head. */
interface Round {
  done: Promise<void>;
  /** Settles the round with the outcome of its read. */
  follow(reading: Promise<void>): Promise<void>;
}

function newRound(): Round {
  let settle: [resolve: () => void, reject: (error: unknown) => void];
  const done = new Promise<void>((...both) => (settle = both));
  const timer = setTimeout(
    () => settle[1](unavailable('this replica is behind the log')),
    BARRIER_TIMEOUT_MS,
  );
  return { done, follow: (reading) => reading.then(...settle).then(() => clearTimeout(timer)) };
}

/** Keeps a view up to date with the log. */
export class Follower {
  private readonly buffer = new ReorderBuffer();
  private next: Round | undefined;
  private reading = false;
  /** Set once the log holds an event that this version cannot read. */
  private isStopped = false;

  constructor(
    private readonly view: View,
    private readonly log: EventLog,
    private readonly reload: () => Promise<void>,
    private readonly logger: Logger,
  ) {}

  /**
   * The read barrier: resolves once the view has every event that was committed before the call.
   * A read that is already in flight may have missed such an event, so callers share the next one.
   */
  catchUp(): Promise<void> {
    const round = (this.next ??= newRound());
    if (!this.reading) void this.readWhileRequested();
    return round.done;
  }

  /** Catches up in the background. After a failure, the next caller of the barrier gets the error. */
  catchUpQuietly(): void {
    this.catchUp().catch((err: unknown) => this.logger.debug({ err }, 'could not read the log'));
  }

  offer(events: readonly PosternEvent[]): void {
    for (const event of events) if (event.data.position > this.view.position) this.buffer.add(event);
    if (!this.reading) this.applyBuffered();
  }

  private applyBuffered(): void {
    try {
      this.applyBufferedUpTo(Infinity);
      if (!this.buffer.hasGapAfter(this.view.cursor)) return;
    } catch (err) {
      this.logger.error({ err }, 'could not apply an event');
    }
    this.buffer.clear();
    this.catchUpQuietly();
  }

  private applyBufferedUpTo(position: number): void {
    const page = this.buffer.take(this.view.cursor, position);
    if (page.events.length > 0) this.view.apply(page);
  }

  private async readWhileRequested(): Promise<void> {
    this.reading = true;
    // Requests that have already arrived are still to be parsed, and can share this read.
    await nextImmediate();
    for (let round; (round = this.next);) {
      this.next = undefined;
      await round.follow(this.read());
    }
    this.reading = false;
    this.applyBuffered();
  }

  /** Events from NATS are buffered meanwhile, so that the view does not move while it is compared with the head. */
  private async read(): Promise<void> {
    if (!this.view.isLoaded) await this.rebuild();
    const head = await this.log.head();
    this.applyBufferedUpTo(head.position);
    if (sameCursor(this.view.cursor, head)) return;
    try {
      for await (const page of this.log.pagesAfter(this.view.cursor, this.view.kindNames)) {
        this.view.apply(page);
        // While writes keep coming, the log may grow as fast as it is read.
        if (page.cursor.position >= head.position) break;
      }
    } catch (error) {
      if (error instanceof UnknownDataVersion && !this.isStopped) this.logger.error(error.message);
      this.isStopped = error instanceof UnknownDataVersion;
      if (!(error instanceof LogDiverged)) throw error;
      this.logger.warn(`${error.message}; rebuilding the view`);
      await this.rebuild();
      await this.read();
    }
  }

  private async rebuild(): Promise<void> {
    await this.reload();
    this.buffer.clear();
  }
}
