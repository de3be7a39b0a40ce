import { StatusError } from '@postern/api';
import type { Queryable } from '@postern/database';

const MAX_BATCH = 256;
/** A request may query before it passes the read barrier, so this is as short as the barrier's own. */
const TIMEOUT_MS = 3_000;
/** A larger event is read by a query of its own caller, so that no batch takes long. */
const MAX_INLINE_BYTES = 8 * 1024;

/** A place in the log. Without the event's id, it is not checked against a restore. */
export interface LogPosition {
  position: number;
  id?: string;
}

export interface ObjectKey {
  kind: string;
  namespace: string;
  name: string;
}

interface LastEvent {
  position: number;
  bytes: number;
  event: string | null;
}

export class LogReplaced extends StatusError {
  constructor() {
    super('ServiceUnavailable', 'the log has been replaced by an earlier one; try again');
  }
}

/** SQL for whether the log has this event. */
export const isInLog = (position: string, id: string) =>
  `(${id} is null or ${position} = 0 or
    (select id from log.events where position = ${position}) is not distinct from ${id})`;

/** SQL for an object's last event until a position. `of` has the columns of its key. */
export const lastEventOf = (of: string, kind: string, position: string) =>
  `(select position, bytes, event from log.events
    where kind = ${kind} and namespace = ${of}.namespace and name = ${of}.name and position <= ${position}
    order by position desc limit 1)`;

interface Waiting extends ObjectKey {
  at: LogPosition;
  resolve(last: LastEvent | undefined): void;
  reject(error: unknown): void;
}

type Row = { isSameLog: boolean } & (LastEvent | { position: null });

/** Finds objects by name, in the log's index. Lookups that arrive during a query are batched into the next. */
export class Locator {
  private readonly waiting: Waiting[] = [];
  private busy = false;

  constructor(private readonly database: Queryable) {}

  lastEvent(key: ObjectKey, at: LogPosition): Promise<LastEvent | undefined> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ ...key, at, resolve, reject });
      if (!this.busy) void this.runQueries();
    });
  }

  private async runQueries(): Promise<void> {
    this.busy = true;
    // The first caller may be about to add more lookups.
    await Promise.resolve();
    while (this.waiting.length > 0) {
      const batch = this.waiting.splice(0, MAX_BATCH);
      try {
        for (const [index, row] of (await this.query(batch)).entries()) {
          if (row.isSameLog) batch[index]?.resolve(row.position === null ? undefined : row);
          else batch[index]?.reject(new LogReplaced());
        }
      } catch (error) {
        // The database is down, so the others would only wait for the same failure.
        for (const waiting of [...batch, ...this.waiting.splice(0)]) waiting.reject(error);
      }
    }
    this.busy = false;
  }

  private query(batch: readonly Waiting[]): Promise<Row[]> {
    return this.database.query<Row>({
      name: 'locate',
      timeoutMs: TIMEOUT_MS,
      text: `select ${isInLog('asked.until', 'asked.id')} as "isSameLog", last.position, last.bytes,
                    case when last.bytes <= ${MAX_INLINE_BYTES} then last.event end as event
             from unnest($1::text[], $2::text[], $3::text[], $4::bigint[], $5::text[])
               with ordinality as asked (kind, namespace, name, until, id, place)
             left join lateral ${lastEventOf('asked', 'asked.kind', 'asked.until')} as last on true
             order by place`,
      values: [
        batch.map(({ kind }) => kind),
        batch.map(({ namespace }) => namespace),
        batch.map(({ name }) => name),
        batch.map(({ at }) => at.position),
        batch.map(({ at }) => at.id),
      ],
    });
  }
}
