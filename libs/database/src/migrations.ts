import { StartError } from '@postern/settings';
import type { Database, Queryable } from './database.js';

/** One step of a schema's migration. Once released, it never changes. */
export interface Migration {
  name: string;
  sql: string;
}

/**
 * Applies the steps that `schema` lacks, all or none, and refuses a schema that has unknown ones.
 * Where there is nothing to do it only reads, so a role that does not own the schema may call it.
 */
export async function migrate(
  database: Database,
  schema: string,
  migrations: readonly Migration[],
): Promise<void> {
  await database.locked(`migrate.${schema}`, async (transaction) => {
    const applied = await appliedSteps(transaction, schema);
    const unknown = applied.find((name) => !migrations.some((migration) => migration.name === name));
    if (unknown !== undefined) {
      throw new StartError(
        `the data was written by a newer Postern (schema "${schema}" has step "${unknown}"); run that version or a later one`,
      );
    }
    for (const { name, sql } of migrations.filter(({ name }) => !applied.includes(name))) {
      await transaction.query({
        text: `set local search_path = ${schema}; set local statement_timeout = 0; ${sql}`,
        timeoutMs: 3_600_000,
      });
      await transaction.query(`insert into ${schema}.migrations (name) values ($1)`, [name]);
    }
  });
}

async function appliedSteps(transaction: Queryable, schema: string): Promise<string[]> {
  // Not to_regclass: it answers from a cache that misses what the lock's last holder has just made.
  const [found] = await transaction.query<{ schema: boolean; table: boolean }>(
    `select exists (select from pg_namespace where nspname = $1) as schema,
            exists (select from pg_tables where schemaname = $1 and tablename = 'migrations') as table`,
    [schema],
  );
  if (!found?.schema) await transaction.query(`create schema ${schema}`);
  if (!found?.table) await transaction.query(`create table ${schema}.migrations (name text primary key)`);
  const rows = await transaction.query<{ name: string }>(`select name from ${schema}.migrations`);
  return rows.map(({ name }) => name);
}
