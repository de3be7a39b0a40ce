import { Injectable } from '@nestjs/common';
import type { ApiObject } from '@postern/api';
import { ConcurrencyLimiter, restAfter, timeSlices, type Share } from '@postern/runtime';
import { Database } from '../database/database.js';
import type { AppliedEvent } from '../view/view.js';
import { parseEvent } from './event-log.js';

const PAGE_EVENTS = 500;
/** Of the events and the objects that they replaced. A page ends with the event that reaches this size. */
const PAGE_BYTES = 512 * 1024;
/** How much of the log one query looks through. */
const PAGE_POSITIONS = 20_000;

const queryLimiter = (runningInAll: number) =>
  new ConcurrencyLimiter({
    name: 'replays',
    perCaller: { running: 1, waiting: 1_000 },
    total: { running: runningInAll, waiting: 10_000 },
    maxWaitMs: 30_000,
  });

export interface LogRange {
  /** The names of stored kinds. */
  kinds: readonly string[];
  namespace?: string;
  after: number;
  upTo: number;
}

interface PageRow {
  event: string;
  earlier: string | null;
}

/** Reads past events as a view's listener would have got them, each with the object that it replaced. */
@Injectable()
export class LogReplay {
  /** A group's turn lasts for one query and the rest after it. */
  private readonly groups = queryLimiter(Infinity);
  /** A turn lasts for one query, so a reader that stalls holds no connection. */
  private readonly connections = queryLimiter(2);

  constructor(private readonly database: Database) {}

  /** The position of the event that created this very object, rather than an earlier one of its name. */
  async creationOf({ kind, metadata }: ApiObject, share: Share): Promise<number> {
    const { namespace = '', name, uid, resourceVersion } = metadata;
    // No event can hold a random UID before the one that gives it out, and all later ones do: a binary search.
    let created = Number(resourceVersion);
    for (let from = 1, probe = from; from <= created; probe = Math.floor((from + created) / 2)) {
      const [row] = await this.query<{ position: number; own: boolean }>(
        share,
        `select position, strpos(event, $4) > 0 as own from (
           select position, event from log.events
           where kind = $1 and namespace = $2 and name = $3 and position >= $5 order by position limit 1
         ) as next`,
        [kind, namespace, name, uid, probe],
      );
      if (!row) return Infinity;
      if (!row.own) from = row.position + 1;
      else if (probe === from) return row.position;
      else created = probe;
    }
    return Infinity;
  }

  /** In order, and never an empty page. */
  async *pages({ kinds, namespace, after, upTo }: LogRange, share: Share): AsyncGenerator<AppliedEvent[]> {
    for (let position = after; position < upTo;) {
      const end = Math.min(upTo, position + PAGE_POSITIONS);
      const rows = await this.query<PageRow>(
        share,
        `select event, earlier from (
           select page.position, page.event, replaced.event as earlier,
             sum(page.bytes + coalesce(replaced.bytes, 0))
               over (order by page.position rows between unbounded preceding and 1 preceding) as preceding_bytes
           from (
             select * from log.events
             where position > $1 and position <= $2 and kind = any ($3) and ($4::text is null or namespace = $4)
             order by position limit ${PAGE_EVENTS}
           ) as page left join lateral (
             select event, bytes from log.events
             where kind = page.kind and namespace = page.namespace and name = page.name and position < page.position
             order by position desc limit 1
           ) as replaced on true
         ) as summed where coalesce(preceding_bytes, 0) < ${PAGE_BYTES} order by position`,
        [position, end, kinds, namespace],
        isLarge,
      );
      const page: AppliedEvent[] = [];
      // Emptied, so that the texts are not kept while the reader handles the page.
      for (let row; (row = rows.shift());) {
        if (timeSlices.isOver()) await timeSlices.next(share);
        const event = parseEvent(row.event);
        const earlier = event.data.change === 'created' ? null : row.earlier;
        if (timeSlices.isOver()) await timeSlices.next(share);
        page.push({ event, previous: earlier === null ? undefined : parseEvent(earlier).data.object });
      }
      position = page.at(-1)?.event.data.position ?? end;
      if (page.length > 0) yield page;
    }
  }

  private async query<Row extends object>(
    { group }: Share,
    text: string,
    values: unknown[],
    needsRest?: (rows: Row[]) => boolean,
  ): Promise<Row[]> {
    const release = await this.groups.acquire(group);
    let restMs = 0;
    try {
      return await this.connections.run(group, async () => {
        const start = performance.now();
        const rows = await this.database.query<Row>(text, values);
        if (needsRest?.(rows)) restMs = restAfter(start);
        return rows;
      });
    } finally {
      if (restMs > 0) setTimeout(release, restMs);
      else release();
    }
  }
}

/** Receiving such a page and sending it on take the thread outside any time slice. */
const isLarge = (rows: PageRow[]) =>
  rows.reduce((bytes, { event, earlier }) => bytes + event.length + (earlier?.length ?? 0), 0) >= PAGE_BYTES;
