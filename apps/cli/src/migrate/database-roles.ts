import { schemaOf, type Queryable } from '@postern/database';
import { LOG_SCHEMA, withLogDatabase, type Maintenance } from '@postern/event-store';
import type { ServiceName } from '@postern/runtime';
import pg from 'pg';

/** Migrates the log's schema, and gives each of these services a role with its password. */
export function prepareDatabase(
  maintenance: Maintenance,
  roles: readonly { service: ServiceName; password: string }[],
): Promise<void> {
  return withLogDatabase(maintenance, undefined, (database) =>
    database.locked('roles', async (transaction) => {
      for (const { service, password } of roles) await ensureRole(transaction, service, password);
    }),
  );
}

/** The role owns the service's schema and reads the log. Every role except the gateway's may also append to it. */
async function ensureRole(transaction: Queryable, service: ServiceName, password: string): Promise<void> {
  const schema = schemaOf(service);
  const role = `postern_${schema}`;
  const existing = await transaction.query('select from pg_roles where rolname = $1', [role]);
  await transaction.query(
    `${existing.length > 0 ? 'alter' : 'create'} role ${role} login password ${pg.escapeLiteral(password)};
     grant ${role} to current_user;
     create schema if not exists ${schema};
     alter schema ${schema} owner to ${role};
     grant usage on schema ${LOG_SCHEMA} to ${role};
     grant select on all tables in schema ${LOG_SCHEMA} to ${role}`,
  );
  if (service !== 'gateway') await transaction.query(`grant insert on ${LOG_SCHEMA}.events to ${role}`);
  // A restore, or a service that ran without its own role, may have created tables that another role owns.
  const tables = await transaction.query<{ name: string }>(
    'select quote_ident(tablename) as name from pg_tables where schemaname = $1 and tableowner <> $2',
    [schema, role],
  );
  for (const { name } of tables) await transaction.query(`alter table ${schema}.${name} owner to ${role}`);
}
