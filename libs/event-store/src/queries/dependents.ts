import type { PosternEvent } from '@postern/contracts';
import type { Queryable } from '@postern/database';
import { LogDiverged, type Cursor } from '../log/cursor.js';
import { parseEvent } from '../log/event-log.js';
import { CHECKPOINTS } from '../projection/checkpoints.js';
import { DEPENDENTS } from '../projection/dependents-table.js';
import type { Layout } from '../projection/layout.js';
import { projectionBehind } from '../projection/projector.js';
import { isInLog, type ObjectKey } from './locator.js';

const EVENTS_PER_QUERY = 5_000;
const DEPENDENTS_PER_QUERY = 100;

/** The projection's position, or no row if it was built from another log. `$1` is the layout. */
const CHECKPOINT = `checkpoint as (
  select position from ${CHECKPOINTS} as saved where name = $1 and ${isInLog('saved.position', 'event_id')})`;

/**
 * Finds a service's objects by their owners, which may be of any kind. A reference takes effect only while its owner
 * exists, so a projection that has reached a deletion has all of its dependents, and no tail needs to be read.
 */
export class Dependents {
  private readonly table: string;

  constructor(
    private readonly database: Queryable,
    private readonly layout: Layout,
  ) {
    this.table = layout.nameOf({ name: DEPENDENTS });
  }

  /** The positions of the next events about owners, as far as the projection reaches. It reads no event's body. */
  async ownerEventsAfter(from: Cursor): Promise<{ positions: number[]; cursor: Cursor }> {
    const [row] = await this.database.query<{
      isSameLog: boolean;
      positions: number[] | null;
      last: Cursor | null;
    }>(
      `with ${CHECKPOINT},
       last as (
         select position, id from log.events
         where position > $2 and position = (select least(position, $2 + ${EVENTS_PER_QUERY}) from checkpoint)
       ),
       recent as materialized (
         select position, kind || '/' || namespace || '/' || name as subject from log.events
         where position > $2 and position <= (select position from last) and exists (select from ${this.table})
       ),
       named as (select unnest(owners) from ${this.table} where owners && array(select distinct subject from recent))
       select ${isInLog('$2::bigint', '$3::text')} as "isSameLog", (select to_json(last) from last) as last,
         (select json_agg(position order by position) from recent where subject in (select * from named)) as positions`,
      [this.layout.id, from.position, from.id],
    );
    if (!row?.isSameLog) throw new LogDiverged(from);
    return { positions: row.positions ?? [], cursor: row.last ?? from };
  }

  async eventAt(position: number): Promise<PosternEvent | undefined> {
    const text = 'select event from log.events where position = $1';
    const [row] = await this.database.query<{ event: string }>(text, [position]);
    return row && parseEvent(row.event);
  }

  /** The objects that have an owner of the deleted object's kind and name, a page at a time. */
  async *of({ subject, data }: PosternEvent): AsyncGenerator<ObjectKey[]> {
    for (let after: ObjectKey | undefined = { kind: '', namespace: '', name: '' }; after;) {
      const rows: { keys: ObjectKey[] | null }[] = await this.database.query(
        `with ${CHECKPOINT}
         select (select json_agg(page) from (
                   select kind, namespace, name from ${this.table}
                   where owners @> array[$3::text] and (kind, namespace, name) > ($4, $5, $6)
                   order by kind, namespace, name limit ${DEPENDENTS_PER_QUERY}
                 ) as page) as keys
         from checkpoint where position >= $2`,
        [this.layout.id, data.position, subject, after.kind, after.namespace, after.name],
      );
      if (!rows[0]) throw projectionBehind();
      const keys = rows[0].keys ?? [];
      if (keys.length > 0) yield keys;
      after = keys[DEPENDENTS_PER_QUERY - 1];
    }
  }
}
