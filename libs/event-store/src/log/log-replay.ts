import { Injectable } from '@nestjs/common';
import type { ApiObject } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { Database, type Query, type Queryable } from '@postern/database';
import { ConcurrencyLimiter, pauseAfter, timeSlices, type Share } from '@postern/flow-control';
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

interface LogRange {
  /** The names of stored kinds. */
  kinds: readonly string[];
  namespace?: string;
  after: number;
  upTo: number;
}

/** An event, with the object that it replaced or deleted. */
export interface Transition {
  event: PosternEvent;
  previous: ApiObject | undefined;
}

interface PageRow {
  event: string;
  earlier: string | null;
}

/** Reads past events for callers, who share a few connections fairly. */
@Injectable()
export class LogReplay {
  /** A group holds its slot for one query and the pause after it. */
  private readonly groups = queryLimiter(Infinity);
  /** A slot is held for one query, so a reader that stalls holds no connection. */
  private readonly connections = queryLimiter(3);

  constructor(private readonly database: Database) {}

  /** The database, within one caller's fair share. */
  connectionOf(share: Share): Queryable {
    return { query: (query, values) => this.query(share, query, values) };
  }

  /** In order, and never an empty page. */
  async *pages({ kinds, namespace, after, upTo }: LogRange, share: Share): AsyncGenerator<Transition[]> {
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
      );
      const page: Transition[] = [];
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
    query: Query,
    values?: unknown[],
  ): Promise<Row[]> {
    const release = await this.groups.acquire(group);
    let pauseMs = 0;
    try {
      return await this.connections.run(group, async () => {
        const start = performance.now();
        const rows = await this.database.query<Row>(query, values);
        if (isLarge(rows)) pauseMs = pauseAfter(start);
        return rows;
      });
    } finally {
      if (pauseMs > 0) setTimeout(release, pauseMs);
      else release();
    }
  }
}

/** Receiving and forwarding such a page block the thread outside any time slice. */
const isLarge = (rows: Partial<PageRow>[]) =>
  rows.reduce((bytes, { event, earlier }) => bytes + (event?.length ?? 0) + (earlier?.length ?? 0), 0) >=
  PAGE_BYTES;
