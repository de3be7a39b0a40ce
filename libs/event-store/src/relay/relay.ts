import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '@postern/database';
import type { Logger } from '@postern/runtime';
import type { NatsConnection } from 'nats';
import type pg from 'pg';
import { APPENDED_CHANNEL } from '../log/appender.js';
import { LogDiverged, type Cursor } from '../log/cursor.js';
import type { EventLog } from '../log/event-log.js';
import { EventStream, isOutOfSequence } from './event-stream.js';
import { RelayLock } from './relay-lock.js';
import { StallDetector } from './stall-detector.js';

const RETRY_MS = 1_000;
/** How soon a relay notices that the stream was lost, or that another has replaced it. */
const RECHECK_MS = 2_000;
const REPLICAS_RECHECK_MS = 30_000;

/** Copies the log to JetStream. Every owner has one, and the one that {@link RelayLock} elects does the work. */
export class Relay {
  private wake: () => void = () => undefined;
  private nextReplicasCheck = 0;

  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly logger: Logger,
    private readonly signal: AbortSignal,
    private readonly streamReplicas?: number,
  ) {
    signal.addEventListener('abort', () => this.wake());
  }

  async run(nats: NatsConnection): Promise<void> {
    const stream = await EventStream.on(nats);
    while (!this.signal.aborted) {
      let session: pg.Client | undefined;
      try {
        session = await this.database.openSession();
        // The next query on it fails, which ends this attempt.
        session.on('error', () => this.wake());
        await this.leadWhenElected(session, stream);
      } catch (err) {
        if (isOutOfSequence(err))
          this.logger.info('JetStream has moved on without this relay, which stands by');
        else if (!nats.isClosed()) this.logger.warn({ err }, 'the relay to JetStream was interrupted');
      }
      await session?.end();
      await this.pause();
    }
  }

  private async leadWhenElected(session: pg.Client, stream: EventStream): Promise<void> {
    const lock = new RelayLock(session);
    await this.waitForElection(lock, stream);
    if (this.signal.aborted) return;
    session.on('notification', () => this.wake());
    await session.query(`listen ${APPENDED_CHANNEL}`);
    await this.lead(lock, stream);
  }

  private async waitForElection(lock: RelayLock, stream: EventStream): Promise<void> {
    const stalls = new StallDetector(this.log, stream, lock);
    while (!this.signal.aborted && !(await lock.tryTake())) {
      const stall = await stalls.check();
      if (stall && (await lock.tryTake(stall.holder))) {
        const { holder, lag } = stall;
        const fields = { holder: holder.application, databasePid: holder.pid, lag };
        this.logger.warn(fields, 'the relay to JetStream has stalled; taking over');
        return;
      }
      await this.pause();
    }
  }

  private async lead(lock: RelayLock, stream: EventStream): Promise<void> {
    while (!this.signal.aborted && (await lock.actingHolder())?.isOurs) {
      try {
        await this.relayUntilRecheck(stream, await stream.cursor(this.streamReplicas));
        await this.adjustReplicas(stream);
      } catch (error) {
        if (!(error instanceof LogDiverged)) throw error;
        // A relay that was replaced meanwhile would delete the stream that its substitute has refilled.
        if (!(await lock.actingHolder())?.isOurs) return;
        this.logger.warn(`${error.message}; refilling JetStream`);
        await stream.delete();
      }
    }
  }

  /** A failure does not stop the relay: the stream still works with the replicas that it has. */
  private async adjustReplicas(stream: EventStream): Promise<void> {
    const replicas = this.streamReplicas;
    if (replicas === undefined || Date.now() < this.nextReplicasCheck) return;
    this.nextReplicasCheck = Date.now() + REPLICAS_RECHECK_MS;
    try {
      if (await stream.setReplicas(replicas))
        this.logger.info(`the event stream now has ${replicas} replicas`);
    } catch (err) {
      const advice = 'start more NATS servers, or lower POSTERN_NATS_STREAM_REPLICAS';
      this.logger.warn({ err }, `cannot give the event stream ${replicas} replicas: ${advice}`);
    }
  }

  private async relayUntilRecheck(stream: EventStream, from: Cursor): Promise<void> {
    const deadline = Date.now() + RECHECK_MS;
    let cursor = from;
    for (let woken = true; woken && Date.now() < deadline && !this.signal.aborted;) {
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
