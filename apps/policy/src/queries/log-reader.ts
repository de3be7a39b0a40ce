import { StatusError } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { parseEvent, runsOf } from '@postern/event-store';

const MAX_EVENTS = 100_000;
const MAX_BYTES = 32 * 1024 * 1024;
const PAGE_BYTES = 512 * 1024;

/** An event without its object. */
export interface EventHeader {
  position: number;
  type: string;
  change: PosternEvent['data']['change'];
  actor: string;
  time: string;
  /** Of the whole event. */
  bytes: number;
}

export class PastTooLargeError extends StatusError {
  constructor(limit: string) {
    super('BadRequest', `answering this would read more than ${limit} of the log`);
  }
}

/** Reads the log for one query, and limits how much of it is read. */
export class LogReader {
  eventsLeft = MAX_EVENTS;
  bytesLeft = MAX_BYTES;

  constructor(
    private readonly send: (text: string, values: unknown[]) => Promise<object[]>,
    private readonly pause: () => Promise<void>,
  ) {}

  async query<Row extends object>(text: string, values: unknown[]): Promise<Row[]> {
    const rows = await this.send(text, values.map(withoutNul));
    await this.pause();
    return rows as Row[];
  }

  /** Counts events that a statement has looked at. */
  count(events: number): void {
    this.eventsLeft -= events;
    if (this.eventsLeft < 0) throw new PastTooLargeError(`${MAX_EVENTS} events`);
  }

  /** The whole events, in the given order. If they are too large together, it throws before reading any. */
  async *events(wanted: readonly { position: number; bytes: number }[]): AsyncGenerator<PosternEvent> {
    const total = wanted.reduce((sum, { bytes }) => sum + bytes, 0);
    if (total > this.bytesLeft) throw new PastTooLargeError(`${MAX_BYTES / 1024 / 1024} MiB`);
    this.bytesLeft -= total;
    for (const page of runsOf(wanted, PAGE_BYTES)) {
      const rows = await this.query<{ event: string }>(
        `select event from unnest($1::bigint[]) with ordinality as wanted (position, place)
         join log.events using (position) order by place`,
        [page.map(({ position }) => position)],
      );
      for (const { event } of rows) {
        yield parseEvent(event);
        await this.pause();
      }
    }
  }
}

/** PostgreSQL refuses NUL, and no stored name has one: a name that does is simply not found. */
function withoutNul(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNul);
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value;
}
