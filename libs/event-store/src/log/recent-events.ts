import { KINDS, LIMITS } from '@postern/api';
import type { Queryable } from '@postern/database';
import { sealedPathsOf } from '@postern/encryption';
import { streamName } from './cursor.js';
import { parseEvent } from './event-log.js';
import type { ReadSet, RecentEvent, SetRead } from './read-set.js';

/** The bodies are read and parsed under the log's lock. */
const MAX_BODY_BYTES = 4 * 1024 * 1024;

/** The size of their events says nothing of their secret fields. */
const SEALED_KINDS = KINDS.filter((kind) => sealedPathsOf(kind).length > 0).map(({ kind }) => kind);

/** As `<kind>/<namespace>`, or `<kind>` for all namespaces. */
function bodiesNeededBy(set: SetRead): string[] {
  const kinds = set.kinds.filter(
    (kind) => set.includes !== undefined || (set.room && SEALED_KINDS.includes(kind)),
  );
  const { namespace } = set;
  return kinds.map((kind) => (typeof namespace === 'string' ? `${kind}/${namespace}` : kind));
}

interface Row {
  position: number;
  id: string;
  time: Date;
  kind: string;
  namespace: string;
  name: string;
  bytes: number;
  event: string | null;
}

/** The log from the oldest of the read sets on, and a time that is not before its last event's. */
export async function readRecent(transaction: Queryable, readSets: readonly ReadSet[]) {
  const oldest = Math.min(...readSets.map(({ at }) => at.position));
  const rows = await transaction.query<Row>({
    name: 'recent',
    text: `select position, id, time, kind, namespace, name, bytes,
                  case when wanted and sum(bytes * wanted::int) over (order by position) <= ${MAX_BODY_BYTES}
                       then event end as event
           from (select *, position > $1 and array[kind, kind || '/' || namespace] && $2 as wanted
                 from log.events where position >= $1) as recent
           order by position`,
    values: [oldest, [...new Set(readSets.flatMap(({ sets }) => sets.flatMap(bodiesNeededBy)))]],
  });
  const recent = rows.map(({ position, id, kind, namespace, name, bytes, event }): RecentEvent => ({
    position,
    id,
    kind,
    namespace,
    stream: streamName(kind, name, namespace),
    bytes: SEALED_KINDS.includes(kind) ? LIMITS.bodyBytes : bytes,
    object: event === null ? undefined : parseEvent(event).data.object,
  }));
  return { recent, time: new Date(Math.max(Date.now(), rows.at(-1)?.time.getTime() ?? 0)).toISOString() };
}
