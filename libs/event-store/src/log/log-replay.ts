import { Injectable } from '@nestjs/common';
import type { ApiObject } from '@postern/api';
import { Database } from '../database/database.js';
import type { AppliedEvent } from '../view/view.js';
import { parseEvent } from './event-log.js';

const PAGE_EVENTS = 500;
const PAGE_BYTES = 4 * 1024 * 1024;

export interface LogRange {
  /** The names of stored kinds. */
  kinds: readonly string[];
  namespace?: string;
  after: number;
  upTo: number;
}

/** Reads past events as a view's listener would have got them, each with the object that it replaced. */
@Injectable()
export class LogReplay {
  constructor(private readonly database: Database) {}

  /** The position of the event that created this very object, rather than an earlier one of its name. */
  async creationOf({ kind, metadata: { namespace = '', name, uid } }: ApiObject): Promise<number> {
    // No event can hold a random UID before the one that gives it out.
    const [row] = await this.database.query<{ position: number }>(
      `select position from log.events where kind = $1 and namespace = $2 and name = $3 and strpos(event, $4) > 0
       order by position limit 1`,
      [kind, namespace, name, uid],
    );
    return row?.position ?? Infinity;
  }

  /** In order, and never an empty page. */
  async *pages({ kinds, namespace, after, upTo }: LogRange): AsyncGenerator<AppliedEvent[]> {
    for (let position = after; position < upTo;) {
      const rows = await this.database.query<{ event: string; earlier: string | null }>(
        `select event, (
           select event from log.events
           where kind = page.kind and namespace = page.namespace and name = page.name and position < page.position
           order by position desc limit 1
         ) as earlier from (
           select *, sum(bytes) over (order by position) - bytes as preceding_bytes from log.events
           where position > $1 and position <= $2 and kind = any ($3) and ($4::text is null or namespace = $4)
           order by position limit ${PAGE_EVENTS}
         ) as page where preceding_bytes < ${PAGE_BYTES} order by position`,
        [position, upTo, kinds, namespace],
      );
      const page = rows.map(({ event: json, earlier }) => {
        const event = parseEvent(json);
        const replaces = earlier !== null && event.data.change !== 'created';
        return { event, previous: replaces ? parseEvent(earlier).data.object : undefined };
      });
      if (page.length > 0) yield page;
      position = page.at(-1)?.event.data.position ?? upTo;
    }
  }
}
