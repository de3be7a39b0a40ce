import type { PosternEvent } from '@postern/contracts';
import type { Database, Queryable } from '../database/database.js';
import { writeSealedRows } from '../sealed/sealed-values.js';
import { positioned, stillHolds, type Append, type RecentEvent } from './append.js';
import { cursorOf, START, streamName } from './cursor.js';
import { parseEvent } from './event-log.js';

/** Notified in every transaction that appends. */
export const APPENDED_CHANNEL = 'postern_appended';

const MAX_APPENDS_PER_COMMIT = 64;

/** The stored events, or `conflict` if something that the decision relied on has changed. */
export type AppendResult = PosternEvent[] | 'conflict';

interface Waiting {
  append: Append;
  resolve(result: AppendResult): void;
  reject(error: unknown): void;
}

/** Writes the log. Appends that wait for its lock together share a commit. */
export class Appender {
  private readonly waiting: Waiting[] = [];
  private busy = false;

  constructor(
    private readonly database: Database,
    private readonly source: string,
  ) {}

  append(append: Append): Promise<AppendResult> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ append, resolve, reject });
      if (!this.busy) void this.commitAll();
    });
  }

  private async commitAll(): Promise<void> {
    this.busy = true;
    while (this.waiting.length > 0) {
      const batch = this.waiting.splice(0, MAX_APPENDS_PER_COMMIT);
      try {
        const appends = batch.map(({ append }) => append);
        const results = await this.database.locked('log', (transaction) => this.write(transaction, appends));
        results.forEach((result, index) => batch[index]?.resolve(result));
      } catch (error) {
        // The rest would only wait their turn for the same failure.
        for (const waiting of [...batch, ...this.waiting.splice(0)]) waiting.reject(error);
      }
    }
    this.busy = false;
  }

  private async write(transaction: Queryable, appends: Append[]): Promise<AppendResult[]> {
    const { recent, time } = await readRecent(transaction, appends);
    const rows: EventRow[] = [];
    const results = appends.map((append): AppendResult => {
      if (!stillHolds(append, recent)) return 'conflict';
      return positioned(append, recent.at(-1) ?? START, this.source, time).map((event) => {
        const row = { event, json: JSON.stringify(event) };
        rows.push(row);
        recent.push({ ...cursorOf(event), stream: event.subject, object: event.data.object });
        // Parsed again, so that this process holds exactly what every other one will read.
        return parseEvent(row.json);
      });
    });
    const accepted = appends.filter((_, index) => results[index] !== 'conflict');
    if (rows.length > 0) await insertEvents(transaction, rows, time);
    await writeSealedRows(
      transaction,
      accepted.flatMap(({ sealedRows }) => sealedRows),
      accepted.flatMap(({ erasedIds }) => erasedIds),
    );
    return results;
  }
}

/** The log from the oldest of the decisions on, and a time that is not before its last event's. */
async function readRecent(transaction: Queryable, appends: Append[]) {
  const oldest = Math.min(...appends.map(({ decidedAt }) => decidedAt.position));
  const setKinds = new Set(appends.flatMap(({ sets }) => sets.map(({ kind }) => kind)));
  const rows = await transaction.query<{
    position: number;
    id: string;
    time: Date;
    kind: string;
    namespace: string;
    name: string;
    event: string | null;
  }>({
    name: 'recent',
    text: `select position, id, time, kind, namespace, name,
             case when position > $1 and kind = any ($2) then event end as event
           from log.events where position >= $1 order by position`,
    values: [oldest, [...setKinds]],
  });
  const recent = rows.map(({ position, id, kind, namespace, name, event }): RecentEvent => ({
    position,
    id,
    stream: streamName(kind, name, namespace),
    object: event === null ? undefined : parseEvent(event).data.object,
  }));
  return { recent, time: new Date(Math.max(Date.now(), rows.at(-1)?.time.getTime() ?? 0)).toISOString() };
}

interface EventRow {
  event: PosternEvent;
  json: string;
}

async function insertEvents(transaction: Queryable, rows: EventRow[], time: string): Promise<void> {
  const column = (of: (event: PosternEvent) => unknown) => rows.map(({ event }) => of(event));
  // JSON has no bare line break, and joining spares the driver from escaping every quote of an array.
  await transaction.query({
    name: 'insert',
    text: `with inserted as (
             insert into log.events (position, id, append_end, kind, namespace, name, event, bytes, time)
             select *, octet_length(event), $8 from unnest(
               $1::bigint[], $2::text[], $3::bigint[], $4::text[], $5::text[], $6::text[], string_to_array($7, E'\\n')
             ) as new (position, id, append_end, kind, namespace, name, event)
           ) select pg_notify('${APPENDED_CHANNEL}', '')`,
    values: [
      column(({ data }) => data.position),
      column(({ id }) => id),
      column(({ data }) => data.appendEnd),
      column(({ data }) => data.object.kind),
      column(({ data }) => data.object.metadata.namespace ?? ''),
      column(({ data }) => data.object.metadata.name),
      rows.map(({ json }) => json).join('\n'),
      time,
    ],
  });
}
