// A projection is at its checkpoint, and a reader at another position. The events between the two are the tail.
import type { Queryable } from '@postern/database';
import { LimitExceeded } from '@postern/flow-control';
import { CHECKPOINTS } from '../projection/checkpoints.js';
import { isMissingTable } from '../projection/projection.js';
import { projectionBehind, type Projector } from '../projection/projector.js';
import { isInLog, lastEventOf, LogReplaced, type LogPosition } from './locator.js';
import type { Query, Reference } from './query.js';

export const MAX_TAIL_EVENTS = 50_000;
/** Of the objects in it that a query has to look at. */
const MAX_TAIL_BYTES = 32 * 1024 * 1024;

/** An object that the tail has changed, as it is at the reader's position. Position 0 is before its first event. */
export type Changed = Reference;

interface TailRow {
  checkpoint: number;
  isProjectionValid: boolean;
  isSameLog: boolean;
  result: unknown;
  changed: Changed[] | null;
}

interface TailReader {
  database: Queryable;
  projector: Projector;
  layoutId: string;
  at: LogPosition;
}

const CHECKPOINT = '(select position from checkpoint)';

/**
 * Runs `select`, which gives one value and may read `tail`, and finds in the same statement what the tail has changed.
 * If that is too much, it waits if the projection is behind, and throws 410 if the reader is behind.
 */
export async function withTail(
  { database, projector, layoutId, at }: TailReader,
  { table, namespace }: Query,
  select: string,
): Promise<{ result: unknown; changed: Changed[] }> {
  for (let hasWaited = false; ; hasWaited = true) {
    const querying = database.query<TailRow>(
      `with checkpoint as (select position, event_id from ${CHECKPOINTS} where name = $1),
       tail as materialized (
         select distinct namespace, name from (
           select kind, namespace, name from log.events
           where position > least(${CHECKPOINT}, $2) and position <= greatest(${CHECKPOINT}, $2)
             and abs(${CHECKPOINT} - $2) <= ${MAX_TAIL_EVENTS}
           offset 0
         ) as between_them where kind = $4 and ($5::text is null or namespace = $5)
       )
       select position as checkpoint, ${isInLog('checkpoint.position', 'event_id')} as "isProjectionValid",
         ${isInLog('$2::bigint', '$3::text')} as "isSameLog", (${select}) as result,
         (select json_agg(changed) from (
            select namespace, name, coalesce(position, 0) as position, coalesce(bytes, 0) as bytes
            from tail left join lateral ${lastEventOf('tail', '$4', '$2')} as last on true
          ) as changed) as changed
       from checkpoint`,
      [layoutId, at.position, at.id, table.kind.kind, namespace],
    );
    const [row] = await querying.catch((error: unknown) => {
      if (!isMissingTable(error)) throw error;
      return [];
    });
    if (row?.isSameLog === false) throw new LogReplaced();
    if (row?.isProjectionValid) {
      const changed = row.changed ?? [];
      const isShort =
        Math.abs(row.checkpoint - at.position) <= MAX_TAIL_EVENTS &&
        changed.reduce((sum, { bytes }) => sum + bytes, 0) <= MAX_TAIL_BYTES;
      if (isShort) return { result: row.result, changed };
      if (row.checkpoint > at.position) throw tooMuchChanged(at.position);
    }
    if (hasWaited) throw projectionBehind();
    projector.invalidate();
    await projector.waitFor(at.position);
  }
}

export function tooMuchChanged(position: number): LimitExceeded {
  const message = `too old resource version: too much has changed since ${position}; list again`;
  return new LimitExceeded('replay size', message, 'Expired');
}
