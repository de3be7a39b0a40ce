import { StatusError, unavailable } from '@postern/api';
import { fromEventForm, toEventForm, type PosternEvent } from '@postern/contracts';
import type { Queryable } from '@postern/database';
import { LogDiverged, START, type Cursor } from './cursor.js';
import { recordSize } from './object-size.js';
import { recordOwnerLinks } from './owner-links.js';

const DATA_VERSION = 1;
const HEAD_TIMEOUT_MS = 3_000;
const PAGE_EVENTS = 1_000;
/** A page is parsed without a pause. It ends with the event that reaches this size. */
const PAGE_BYTES = 1024 * 1024;

/** Whole appends, and the cursor after them. */
export interface Page {
  events: PosternEvent[];
  cursor: Cursor;
}

interface PageRow extends Cursor {
  append_end: number;
  event: string | null;
}

/** Reading on could miss a revocation, so the reader stops at such an event. */
export class UnknownDataVersion extends StatusError {
  constructor({ id, dataversion }: PosternEvent) {
    super(
      'ServiceUnavailable',
      `event ${id} has dataversion ${JSON.stringify(dataversion)}, and this Postern reads only ${DATA_VERSION}: run a newer version`,
    );
  }
}

export function parseEvent(json: string): PosternEvent {
  const event = JSON.parse(json) as PosternEvent;
  if ((event.dataversion as unknown) !== DATA_VERSION) throw new UnknownDataVersion(event);
  event.data.object = fromEventForm(event.data.object);
  recordSize(event.data.object, json.length);
  recordOwnerLinks(event.data.object, event.data.owners);
  return event;
}

/** An event's text in the log and in JetStream. */
export const stringifyEvent = (event: PosternEvent) =>
  JSON.stringify({ ...event, data: { ...event.data, object: toEventForm(event.data.object) } });

/** Reads the log. */
export class EventLog {
  constructor(private readonly database: Queryable) {}

  /** The last event. A standby may lack acknowledged ones, so it is refused. */
  async head(): Promise<Cursor> {
    const [row] = await this.database.query<{ standby: boolean; position: number | null; id: string }>({
      name: 'head',
      text: `select pg_is_in_recovery() as standby, position, id from (values (1)) as always
             left join (select position, id from log.events order by position desc limit 1) as last on true`,
      timeoutMs: HEAD_TIMEOUT_MS,
    });
    if (!row || row.standby)
      throw unavailable('the database is a standby, and only the primary can be trusted');
    return row.position === null ? START : { position: row.position, id: row.id };
  }

  /**
   * Everything after `from`, up to the head, with only the events of `kinds` if given.
   * Throws {@link LogDiverged} if `from` is not in this log.
   */
  async *pagesAfter(from: Cursor, kinds?: readonly string[]): AsyncGenerator<Page> {
    let read = from;
    let unfinished: PosternEvent[] = [];
    for (let more = true; more;) {
      const { rows, full } = await this.rowsAfter(read, kinds);
      const page: Page = { events: [], cursor: from };
      for (const { position, id, append_end, event } of rows) {
        read = { position, id };
        if (event !== null) unfinished.push(parseEvent(event));
        if (position < append_end) continue;
        for (const whole of unfinished) page.events.push(whole);
        page.cursor = read;
        unfinished = [];
      }
      if (page.cursor !== from) yield page;
      more = full;
    }
  }

  async beganBefore(epochMs: number): Promise<boolean> {
    const text = 'select from log.events where position = 1 and time < $1';
    return (await this.database.query(text, [new Date(epochMs)])).length > 0;
  }

  private async rowsAfter(from: Cursor, kinds: readonly string[] | undefined) {
    // The row at `from` comes along, without its body, to prove that this is still the same log.
    const rows = await this.database.query<PageRow & { total: number }>({
      name: 'page',
      text: `select position, id, append_end, case when wanted then event end as event, total from (
               select *, sum(bytes * wanted::int) over (order by position) as total from (
                 select *, position > $1 and ($2::text[] is null or kind = any ($2)) as wanted
                 from log.events where position between $1 and $1 + ${PAGE_EVENTS}
               ) as ranged
             ) as summed where total - bytes * wanted::int < ${PAGE_BYTES} order by position`,
      values: [from.position, kinds],
    });
    if (from.position > 0 && rows.shift()?.id !== from.id) throw new LogDiverged(from);
    return { rows, full: rows.length === PAGE_EVENTS || (rows.at(-1)?.total ?? 0) >= PAGE_BYTES };
  }
}
