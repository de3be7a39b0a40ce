import type { Owner } from '@postern/api';
import { migrate, schemaOf, type Queryable } from '@postern/database';
import { SEALED_VALUES_MIGRATION, TRANSIENT_PREFIX } from '@postern/encryption';
import { EventLog, PROJECTION_PREFIX, NO_IDLE_TIMEOUT, withLogDatabase } from '@postern/event-store';
import type { Maintenance, Storage } from '@postern/event-store';
import { StartError } from '@postern/settings';
import { SERVICE_NAMES } from '../launcher/service-names.js';

const EVENTS = 'log.events';
const ALL_OWNERS = SERVICE_NAMES.filter((name) => name !== 'gateway');

// A row may be 3 MiB.
const FETCH_ROWS = 100;
const INSERT_BYTES = 4 * 1024 * 1024;

export interface DurableRow {
  table: string;
  row: object;
}

/** Passes `consume` the rows of one snapshot, while writes continue. Returns the log position of the snapshot. */
export function exportRows(
  maintenance: Maintenance,
  consume: (rows: AsyncIterable<DurableRow>) => Promise<void>,
): Promise<number> {
  return withLogDatabase({ ...maintenance, readOnly: true }, undefined, (database) =>
    database.snapshot(async (snapshot) => {
      await snapshot.query(NO_IDLE_TIMEOUT);
      const { position } = await new EventLog(snapshot).head();
      if (position === 0) throw new StartError('the database has no events, so there is nothing to back up');
      await consume(rowsOf(snapshot));
      return position;
    }),
  );
}

async function* rowsOf(snapshot: Queryable): AsyncGenerator<DurableRow> {
  for (const table of await durableTables(snapshot)) {
    const order = table === EVENTS ? 'order by position' : '';
    const filter = table.endsWith('.sealed_values') ? `where not starts_with(id, '${TRANSIENT_PREFIX}')` : '';
    await snapshot.query(
      `declare durable cursor for select row_to_json(stored) as row from ${table} as stored ${filter} ${order}`,
    );
    for (let more = true; more;) {
      const rows = await snapshot.query<{ row: object }>(`fetch ${FETCH_ROWS} from durable`);
      for (const { row } of rows) yield { table, row };
      more = rows.length === FETCH_ROWS;
    }
    await snapshot.query('close durable');
  }
}

interface Import {
  rows: AsyncIterable<DurableRow>;
  storageOf: (owner: Owner) => Promise<Storage>;
  /** Runs once every row has been accepted. */
  beforeCommit: () => Promise<void>;
}

/** Imports all the rows, or none, into a database that has no events. */
export function importRows(
  maintenance: Maintenance,
  { rows, storageOf, beforeCommit }: Import,
): Promise<{ position: number; notes: string[] }> {
  return withLogDatabase(maintenance, undefined, async (database) => {
    await requireNoEvents(database);
    for (const owner of ALL_OWNERS) {
      const { migrations = [] } = await storageOf(owner);
      await migrate(database, schemaOf(owner), [SEALED_VALUES_MIGRATION, ...migrations]);
    }
    return database.locked('restore', async (transaction) => {
      await transaction.query(`${NO_IDLE_TIMEOUT}; lock ${EVENTS} in exclusive mode`);
      await requireNoEvents(transaction);
      const tables = await durableTables(transaction);
      for await (const { table, json } of batchesOf(rows)) {
        if (!tables.includes(table)) throw new StartError(`the backup names an unknown table, ${table}`);
        await transaction.query(
          `insert into ${table} select * from json_populate_recordset(null::${table}, $1)`,
          [`[${json.join(',')}]`],
        );
      }
      await transaction.query(`analyze ${tables.join(', ')}`);
      const notes: string[] = [];
      for (const owner of ALL_OWNERS) {
        const note = await (await storageOf(owner)).afterRestore?.(transaction);
        if (note) notes.push(note);
      }
      await beforeCommit();
      return { position: (await new EventLog(transaction).head()).position, notes };
    });
  });
}

/** The log, and the services' tables that cannot be rebuilt from it. */
async function durableTables(database: Queryable): Promise<string[]> {
  const tables = await database.query<{ name: string }>(
    `select format('%I.%I', schemaname, tablename) as name from pg_tables
     where schemaname = any ($1) and tablename <> 'migrations' and not starts_with(tablename, $2) order by name`,
    [ALL_OWNERS.map(schemaOf), PROJECTION_PREFIX],
  );
  return [EVENTS, ...tables.map(({ name }) => name)];
}

async function requireNoEvents(database: Queryable): Promise<void> {
  const { position } = await new EventLog(database).head();
  if (position > 0)
    throw new StartError(`the database already has ${position} events: restore into an empty one`);
}

async function* batchesOf(rows: AsyncIterable<DurableRow>) {
  let batch: { table: string; json: string[]; bytes: number } | undefined;
  for await (const { table, row } of rows) {
    if (batch?.table !== table || batch.bytes > INSERT_BYTES) {
      if (batch) yield batch;
      batch = { table, json: [], bytes: 0 };
    }
    const json = JSON.stringify(row);
    batch.json.push(json);
    batch.bytes += json.length;
  }
  if (batch) yield batch;
}
