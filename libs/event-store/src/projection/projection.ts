import type { ApiObject } from '@postern/api';
import type { Database, Queryable } from '@postern/database';
import pg from 'pg';
import { LogDiverged, START, type Cursor } from '../log/cursor.js';
import { EventLog, parseEvent, type Page } from '../log/event-log.js';
import type { Reference } from '../queries/query.js';
import { CHECKPOINTS, readCheckpoint, saveCheckpoint } from './checkpoints.js';
import { PROJECTION_PREFIX, type Layout } from './layout.js';
import type { ObjectTable } from './object-table.js';
import type { Table } from './table.js';

const UNDEFINED_TABLE = '42P01';
const SUMMARIES_PER_FETCH = 2_000;
/** A body may be 3 MiB. */
const BODIES_PER_FETCH = 50;

export const isMissingTable = (error: unknown) =>
  error instanceof Error && error.cause instanceof pg.DatabaseError && error.cause.code === UNDEFINED_TABLE;

/** A service's tables, at one position in the log. All of its replicas of one version share them. */
export class Projection {
  constructor(
    private readonly database: Database,
    readonly layout: Layout,
  ) {}

  /** The name of a table, for SQL. */
  nameOf(table: Table): string {
    return this.layout.nameOf(table);
  }

  async exists(): Promise<boolean> {
    const present = await tablesIn(this.database, this.database.schema);
    return [CHECKPOINTS, ...this.tableNames].every((name) => present.includes(name));
  }

  /** Creates the tables, empty, unless they are all there. It leaves those of other layouts alone. */
  async ensure(): Promise<void> {
    const { layout, database, tableNames: names } = this;
    await database.locked(`layout.${database.schema}`, async (transaction) => {
      const present = await tablesIn(transaction, database.schema);
      if (!present.includes(CHECKPOINTS)) {
        await transaction.query(
          `create table ${CHECKPOINTS} (name text primary key, position bigint not null, event_id text not null)`,
        );
      }
      if (names.every((name) => present.includes(name)) && (await this.checkpoint(transaction))) return;
      await transaction.query(`drop table if exists ${names.join()}; ${await layout.createSql()}`);
      await this.save(transaction, START);
    });
  }

  /** The position of the last event that the tables reflect. */
  async position(): Promise<number> {
    return (await this.checkpoint(this.database))?.position ?? 0;
  }

  /** Applies the next page of the log, and returns the position reached. One replica does so at a time. */
  async advance(): Promise<number> {
    try {
      const position = await this.database.transaction(async (transaction) => {
        // A crash may lose the last pages, but only together with their checkpoint.
        await transaction.query('set local synchronous_commit = off');
        const from = await this.checkpoint(transaction, 'for update');
        return from && this.applyNextPage(transaction, from);
      });
      if (position !== undefined) return position;
    } catch (error) {
      if (!isMissingTable(error)) throw error;
    }
    await this.ensure();
    return 0;
  }

  /** Refills the tables in one transaction, so that readers keep using the old rows meanwhile. */
  rebuild(onProgress: (position: number) => void): Promise<number> {
    return this.database.transaction(async (transaction) => {
      await this.checkpoint(transaction, 'for update');
      await this.empty(transaction);
      let cursor = START;
      for await (const page of new EventLog(transaction).pagesAfter(START, this.layout.kindNames)) {
        await this.write(transaction, page);
        ({ cursor } = page);
        onProgress(cursor.position);
      }
      await this.save(transaction, cursor);
      return cursor.position;
    });
  }

  /** Drops the tables that other versions of the service have created. */
  async dropOtherLayouts(): Promise<string[]> {
    const own = [CHECKPOINTS, ...this.tableNames];
    const others = (await tablesIn(this.database, this.database.schema)).filter(
      (name) => !own.includes(name),
    );
    if (others.length > 0) await this.database.query(`drop table ${others.map(pg.escapeIdentifier).join()}`);
    return others;
  }

  /** Passes the objects of some tables to `take`, from one snapshot, and returns their checkpoint. */
  load(tables: readonly ObjectTable[], take: (object: ApiObject) => void): Promise<Cursor> {
    return this.database.snapshot(async (snapshot) => {
      const cursor = (await this.checkpoint(snapshot)) ?? START;
      for (const table of tables) {
        const { summary } = table;
        if (summary) {
          const select = this.layout.selectSql({ table, filters: [] }, summary.columns);
          for await (const rows of fetchAll<Reference>(snapshot, select, SUMMARIES_PER_FETCH))
            for (const row of rows) take(summary.of(row));
        } else {
          const select = `select (select event from log.events where position = live.position)
                          from ${this.nameOf(table)} as live order by position`;
          for await (const rows of fetchAll<{ event: string }>(snapshot, select, BODIES_PER_FETCH))
            for (const { event } of rows) take(parseEvent(event).data.object);
        }
      }
      return cursor;
    });
  }

  private get tableNames(): string[] {
    return this.layout.tables.map((table) => this.nameOf(table));
  }

  private async applyNextPage(transaction: Queryable, from: Cursor): Promise<number> {
    try {
      const next = await new EventLog(transaction).pagesAfter(from, this.layout.kindNames).next();
      if (next.done) return from.position;
      await this.write(transaction, next.value);
      await this.save(transaction, next.value.cursor);
      return next.value.cursor.position;
    } catch (error) {
      if (!(error instanceof LogDiverged)) throw error;
      await this.empty(transaction);
      await this.save(transaction, START);
      return 0;
    }
  }

  private async write(transaction: Queryable, { events }: Page): Promise<void> {
    for (const table of this.layout.tables) {
      const changes = table.changesOf(
        events.filter(({ data }) => table.kindNames.includes(data.object.kind)),
      );
      if (changes.stored.length + changes.deleted.length > 0)
        await this.layout.write(transaction, table, changes);
    }
  }

  /** Not `truncate`, after which a reader's snapshot would see no rows beside the old checkpoint. */
  private async empty(transaction: Queryable): Promise<void> {
    for (const name of this.tableNames) await transaction.query(`delete from ${name}`);
  }

  private checkpoint(database: Queryable, lock = ''): Promise<Cursor | undefined> {
    return readCheckpoint(database, this.layout.id, lock);
  }

  private save(transaction: Queryable, cursor: Cursor): Promise<void> {
    return saveCheckpoint(transaction, this.layout.id, cursor);
  }
}

async function tablesIn(database: Queryable, schema: string): Promise<string[]> {
  const rows = await database.query<{ name: string }>(
    'select tablename as name from pg_tables where schemaname = $1 and starts_with(tablename, $2)',
    [schema, PROJECTION_PREFIX],
  );
  return rows.map(({ name }) => name);
}

async function* fetchAll<Row extends object>(transaction: Queryable, select: string, count: number) {
  await transaction.query(`declare loading cursor for ${select}`);
  for (let rows; (rows = await transaction.query<Row>(`fetch ${count} from loading`)).length > 0;) yield rows;
  await transaction.query('close loading');
}
