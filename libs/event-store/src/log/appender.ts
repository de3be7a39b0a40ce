import { isStatusError } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { Database, Queryable } from '@postern/database';
import { writeSealedRows } from '@postern/encryption';
import pg from 'pg';
import { assignPositions, type Append } from './append.js';
import { cursorOf, START } from './cursor.js';
import { parseEvent, stringifyEvent } from './event-log.js';
import { isStillValid } from './read-set.js';
import { readRecent } from './recent-events.js';

/** Notified in every transaction that appends. */
export const APPENDED_CHANNEL = 'postern_appended';

const MAX_APPENDS_PER_COMMIT = 64;
/** An append up to this size never waits behind more than one larger one. */
const SMALL_APPEND_BYTES = 64 * 1024;

/** SQLSTATE classes that blame what was sent: bad data, a constraint, a limit, a function's error. */
const CAUSED_BY_CONTENT = /^(22|23|54|P0)/;

/** The stored events, or which of the append's read sets no longer holds. */
export type AppendResult = PosternEvent[] | 'conflict' | 'stale-authorization';

interface Waiting {
  append: Append;
  resolve(result: AppendResult): void;
  reject(error: unknown): void;
}

/** Stores an append in the transaction that holds the log's lock. */
export type LockedAppend = (append: Append) => Promise<AppendResult>;

/** Writes the log. Appends that wait for its lock together share a commit. */
export class Appender {
  private waiting: Waiting[] = [];
  /** Each needs the lock to itself. They alternate with the batches. */
  private readonly exclusive: (() => Promise<void>)[] = [];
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

  /** Runs `work` while nobody else can append, and commits what it stores. */
  exclusively<Result>(work: (append: LockedAppend) => Promise<Result>): Promise<Result> {
    const locked = () =>
      this.database.locked('log', (transaction) =>
        work(async (append) => (await this.write(transaction, [append]))[0] ?? 'conflict'),
      );
    return new Promise((resolve, reject) => {
      this.exclusive.push(() => locked().then(resolve, reject));
      if (!this.busy) void this.commitAll();
    });
  }

  private async commitAll(): Promise<void> {
    this.busy = true;
    while (this.waiting.length + this.exclusive.length > 0) {
      await this.exclusive.shift()?.();
      if (this.waiting.length > 0) await this.commit(this.nextBatch());
    }
    this.busy = false;
  }

  /** The small appends that wait, and the first large one. */
  private nextBatch(): Waiting[] {
    const isSmall = ({ append }: Waiting) => append.bytes <= SMALL_APPEND_BYTES;
    const large = this.waiting.find((waiting) => !isSmall(waiting));
    const batch = new Set(this.waiting.filter(isSmall).slice(0, MAX_APPENDS_PER_COMMIT));
    if (large) batch.add(large);
    this.waiting = this.waiting.filter((waiting) => !batch.has(waiting));
    return [...batch];
  }

  private async commit(batch: Waiting[]): Promise<void> {
    try {
      const appends = batch.map(({ append }) => append);
      const results = await this.database.locked('log', (transaction) => this.write(transaction, appends));
      results.forEach((result, index) => batch[index]?.resolve(result));
    } catch (error) {
      if (!isCausedByContent(error)) {
        // The database is down, so the others would only wait for the same failure.
        for (const waiting of [...batch, ...this.waiting.splice(0)]) waiting.reject(error);
      } else if (batch.length === 1) batch[0]?.reject(error);
      else for (const waiting of batch) await this.commit([waiting]);
    }
  }

  private async write(transaction: Queryable, appends: Append[]): Promise<AppendResult[]> {
    const readSets = appends.flatMap(({ reads, authorization }) => [reads, ...authorization]);
    const { recent, time } = await readRecent(transaction, readSets);
    const rows: EventRow[] = [];
    const results = appends.map((append): AppendResult => {
      if (!append.authorization.every((reads) => isStillValid(reads, recent))) return 'stale-authorization';
      if (!isStillValid(append.reads, recent)) return 'conflict';
      return assignPositions(append, recent.at(-1) ?? START, this.source, time).map((event) => {
        const row = { event, json: stringifyEvent(event) };
        const { object } = event.data;
        const {
          kind,
          metadata: { namespace = '' },
        } = object;
        rows.push(row);
        recent.push({
          ...cursorOf(event),
          stream: event.subject,
          kind,
          namespace,
          bytes: row.json.length,
          object,
        });
        // Parsed again, so that this process holds exactly what every other one will read.
        return parseEvent(row.json);
      });
    });
    const accepted = appends.filter((_, index) => Array.isArray(results[index]));
    if (rows.length > 0) await insertEvents(transaction, rows, time);
    await writeSealedRows(
      transaction,
      accepted.flatMap(({ sealedRows }) => sealedRows),
      accepted.flatMap(({ erasedIds }) => erasedIds),
    );
    return results;
  }
}

/** Whether one append of a batch is to blame. Nothing has been committed then, so the others can be tried again. */
function isCausedByContent(error: unknown): boolean {
  if (!isStatusError(error)) return true;
  return error.cause instanceof pg.DatabaseError && CAUSED_BY_CONTENT.test(error.cause.code ?? '');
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
