import type { EventLog } from '../log/event-log.js';
import type { EventStream } from './event-stream.js';
import type { Holder, RelayLock } from './relay-lock.js';

/** A false alarm costs only a line in the log, so this can be short. */
const STALL_MS = 5_000;

/** Notices that events are waiting, and that the acting relay publishes none. */
export class StallDetector {
  private position: number | undefined;
  private suspect: { pid: number; since: number } | undefined;

  constructor(
    private readonly log: EventLog,
    private readonly stream: EventStream,
    private readonly lock: RelayLock,
  ) {}

  /** Call it at intervals. Returns the holder that has stalled, if one has. */
  async check(): Promise<{ holder: Holder; lag: number } | undefined> {
    const before = this.position;
    // While JetStream is down, another relay would do no better.
    const position = (this.position = await this.stream.position().catch(() => undefined));
    const isStill = position !== undefined && position === before;
    const lag = isStill ? (await this.log.head()).position - position : 0;
    const holder = lag === 0 ? undefined : await this.lock.actingHolder();
    if (holder?.pid !== this.suspect?.pid)
      this.suspect = holder && { pid: holder.pid, since: performance.now() };
    return holder && this.suspect && performance.now() - this.suspect.since >= STALL_MS
      ? { holder, lag }
      : undefined;
  }
}
