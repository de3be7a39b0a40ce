import { isStatusError } from '@postern/api';
import { schemaOf, type Queryable } from '@postern/database';
import { LOG_SCHEMA, withLogDatabase, type Maintenance } from '@postern/event-store';
import type { ServiceName } from '@postern/runtime';
import pg from 'pg';
import { CommandError } from '../command-error.js';
import { SERVICE_NAMES } from '../launcher/service-names.js';
import { currentDatabase, existingRoleSets } from './existing-roles.js';
import { planRoles, type RolePlan } from './role-names.js';
import { scramVerifier } from './scram-verifier.js';

const INSUFFICIENT_PRIVILEGE = '42501';
/** The role was created or changed meanwhile. An advisory lock does not reach into another database. */
const LOST_RACE = ['23505', '42710', 'XX000'];

interface Request {
  passwords: readonly { service: ServiceName; password: string }[];
  prefix: string | undefined;
}

export const roleOf = (prefix: string, service: ServiceName) => `${prefix}_${schemaOf(service)}`;

export type PreparedDatabase = Awaited<ReturnType<typeof ensureRoles>>;

/** Migrates the log's schema, and gives each of these services a role with its password. */
export function prepareDatabase(maintenance: Maintenance, request: Request): Promise<PreparedDatabase> {
  return withLogDatabase(maintenance, undefined, (database) => {
    const attempt = () => database.locked('roles', (transaction) => ensureRoles(transaction, request));
    return attempt().catch((error: unknown) => {
      if (LOST_RACE.includes(serverErrorIn(error)?.code ?? '')) return attempt();
      throw error;
    });
  });
}

async function ensureRoles(transaction: Queryable, { passwords, prefix }: Request) {
  const database = await currentDatabase(transaction);
  if (!database.mayCreateRoles)
    throw new CommandError(
      'POSTERN_DATABASE_URL: its role may not create roles: give it CREATEROLE, or use another',
    );
  const sets = await existingRoleSets(transaction);
  const plan = planRoles(database, sets, prefix);
  try {
    for (const { service, password } of passwords) {
      await ensureLogin(transaction, roleOf(plan.prefix, service), password, plan);
      await allowConnect(transaction, roleOf(plan.prefix, service), database.name, plan);
      await handOverSchema(transaction, service, plan);
    }
    if (plan.replaces)
      for (const service of SERVICE_NAMES)
        await revokeRights(transaction, roleOf(plan.replaces, service), database.name);
  } catch (error) {
    const refusal = serverErrorIn(error);
    if (refusal?.code !== INSUFFICIENT_PRIVILEGE) throw error;
    throw new CommandError(
      `POSTERN_DATABASE_URL: ${refusal.message}: use the role that first ran migrate, or one that owns the database and has the ADMIN option on ${plan.replaces ?? plan.prefix}_<service>`,
    );
  }
  const hasNeighbours = sets.some(({ usedIn }) => usedIn.some(({ oid }) => oid !== database.oid));
  const services = passwords.map(({ service }) => service);
  return {
    ...plan,
    services,
    database: database.name,
    openToNeighbours: database.openToAll && hasNeighbours,
  };
}

const roleExists = async (transaction: Queryable, name: string) =>
  (await transaction.query('select from pg_roles where rolname = $1', [name])).length > 0;

async function ensureLogin(transaction: Queryable, name: string, password: string, plan: RolePlan) {
  const role = pg.escapeIdentifier(name);
  const login = `login password ${pg.escapeLiteral(scramVerifier(password))}`;
  if (!(await roleExists(transaction, name))) await transaction.query(`create role ${role} ${login}`);
  else if (plan.setsPasswords) await transaction.query(`alter role ${role} ${login}`);
  // Without membership, a role that is no superuser could neither hand over a schema nor back it up.
  await transaction.query(`grant ${role} to current_user`);
}

async function allowConnect(transaction: Queryable, role: string, database: string, plan: RolePlan) {
  const grant = `grant connect on database ${pg.escapeIdentifier(database)} to ${pg.escapeIdentifier(role)}`;
  // The grant marks the roles as this database's, and the others that share them would then pass for copies.
  if (plan.sharedWith.length === 0) await transaction.query(grant);
  // Where its role may not grant that, the server only warns.
  const allowed = await transaction.query(
    `select where has_database_privilege($1, current_database(), 'connect')`,
    [role],
  );
  if (allowed.length === 0)
    throw new CommandError(`${role} may not connect to the database: run migrate as the database's owner`);
}

/** The role owns the service's schema and reads the log. Every role except the gateway's may also append to it. */
async function handOverSchema(transaction: Queryable, service: ServiceName, { prefix }: RolePlan) {
  const schema = schemaOf(service);
  const role = pg.escapeIdentifier(roleOf(prefix, service));
  await transaction.query(
    `create schema if not exists ${schema};
     alter schema ${schema} owner to ${role};
     grant usage on schema ${LOG_SCHEMA} to ${role};
     grant select on all tables in schema ${LOG_SCHEMA} to ${role}`,
  );
  if (service !== 'gateway') await transaction.query(`grant insert on ${LOG_SCHEMA}.events to ${role}`);
  // A restore, or a service that ran without its own role, may have created tables that another role owns.
  const tables = await transaction.query<{ name: string }>(
    'select quote_ident(tablename) as name from pg_tables where schemaname = $1 and tableowner <> $2',
    [schema, roleOf(prefix, service)],
  );
  for (const { name } of tables) await transaction.query(`alter table ${schema}.${name} owner to ${role}`);
}

async function revokeRights(transaction: Queryable, name: string, database: string) {
  if (!(await roleExists(transaction, name))) return;
  const role = pg.escapeIdentifier(name);
  await transaction.query(
    `revoke all on all tables in schema ${LOG_SCHEMA} from ${role};
     revoke all on schema ${LOG_SCHEMA} from ${role};
     revoke all on database ${pg.escapeIdentifier(database)} from ${role}`,
  );
}

const serverErrorIn = (error: unknown) =>
  isStatusError(error) && error.cause instanceof pg.DatabaseError ? error.cause : undefined;
