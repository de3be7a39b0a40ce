import { setTimeout as sleep } from 'node:timers/promises';
import { lockKey, type Database } from '@postern/database';
import type { Logger } from '@postern/runtime';
import type { NatsConnection } from 'nats';
import pg from 'pg';
import { APPENDED_CHANNEL } from '../log/appender.js';
import { LogDiverged, type Cursor } from '../log/cursor.js';
import type { EventLog } from '../log/event-log.js';
import { EventStream } from './event-stream.js';

const RETRY_MS = 1_000;
/** How soon an idle relay notices that the stream was lost. */
const RECHECK_MS = 2_000;

/** Copies the log to JetStream. Every owner has one, and the one that holds the lock does the work. */
export class Relay {
  private wake: () => void = () => undefined;

  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly logger: Logger,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.wake());
  }

  async run(nats: NatsConnection): Promise<void> {
    const stream = new EventStream(nats, await nats.jetstreamManager({ checkAPI: false }));
    while (!this.signal.aborted) {
      const session = new pg.Client(this.database.config);
      // The next query on it fails, which ends this attempt.
      session.on('error', () => this.wake());
      try {
        await session.connect();
        await this.leadWhenFree(session, stream);
      } catch (err) {
        if (!nats.isClosed()) this.logger.warn({ err }, 'the relay to JetStream was interrupted');
      }
      await session.end();
      await this.pause();
    }
  }

  private async leadWhenFree(session: pg.Client, stream: EventStream): Promise<void> {
    const tryLock = () =>
      session.query<{ held: boolean }>(`select pg_try_advisory_lock(${lockKey('relay')}) as held`);
    while (!(await tryLock()).rows[0]?.held) {
      await this.pause();
      if (this.signal.aborted) return;
    }
    session.on('notification', () => this.wake());
    while (!this.signal.aborted) {
      await session.query(`listen ${APPENDED_CHANNEL}`);
      try {
        await this.relayUntilIdle(stream, await stream.cursor());
      } catch (error) {
        if (!(error instanceof LogDiverged)) throw error;
        this.logger.warn(`${error.message}; refilling JetStream`);
        await stream.delete();
      }
    }
  }

  private async relayUntilIdle(stream: EventStream, from: Cursor): Promise<void> {
    let cursor = from;
    for (let woken = true; woken && !this.signal.aborted;) {
      // Set up before the read, so that an append during the read is not missed.
      const appended = new Promise<boolean>((resolve) => {
        const timer = setTimeout(resolve, RECHECK_MS, false).unref();
        this.wake = () => {
          clearTimeout(timer);
          resolve(true);
        };
      });
      for await (const page of this.log.pagesAfter(cursor)) {
        await stream.publish(page.events);
        cursor = page.cursor;
      }
      woken = await appended;
    }
  }

  private async pause(): Promise<void> {
    await sleep(RETRY_MS, undefined, { signal: this.signal }).catch(() => undefined);
  }
}
