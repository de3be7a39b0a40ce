import { withLogDatabase } from '@postern/event-store';
import { needs, passwordOf, POSTGRES_15, query, startPostgres15, use, useServers } from '@postern/testing';
import { REQUIRED_SERVICES, SERVICE_NAMES } from '../launcher/service-names.js';
import { prepareDatabase, roleOf } from './database-roles.js';

const logger = { debug: () => undefined, warn: () => undefined, error: () => undefined };
const APPEND = `begin; insert into log.events values (1, 'a', 1, now(), 'User', '', 'a', 2, '{}'); rollback`;

needs(POSTGRES_15).describe('on PostgreSQL 15, where CREATEROLE may change any role', () => {
  const postgres = use(startPostgres15);
  const { migrate, tenant } = describeRoles(() => postgres.url('postgres'));

  it("keeps the passwords out of the server's log", async () => {
    await tenant('prod');
    await migrate('prod', { password: 'never-logged' });
    await migrate('prod', { password: 'never-logged' });
    expect(postgres.log()).toMatch(/alter role "postern_policy" login password 'SCRAM-SHA-256\$/);
    expect(postgres.log()).not.toContain('never-logged');
  });
});

describe('on PostgreSQL 18, where CREATEROLE may change only its own roles', () => {
  const servers = useServers();
  const { migrate, tenant, sql } = describeRoles(() => servers.settings.databaseUrl);

  it("names the right that it lacks on another administrator's roles", async () => {
    await tenant('prod');
    await sql('create role postern_gateway');
    await expect(migrate('prod')).rejects.toThrow(/permission denied.*ADMIN option on postern_<service>$/);
  });
});

function describeRoles(superuserUrl) {
  const urlOf = (database, username, password) =>
    Object.assign(new URL(superuserUrl()), {
      pathname: encodeURIComponent(database),
      ...(username && { username, password: encodeURIComponent(password) }),
    }).href;
  const sql = (text, database = 'postgres') => query(urlOf(database), text);
  const maintenanceOf = (database, admin) => ({
    databaseUrl: urlOf(database, admin, passwordOf(admin)),
    logger,
  });

  /** A database whose owner is no superuser, as on a managed server. */
  async function tenant(database, admin = 'admin', template = 'template0') {
    await sql(`create database "${database}" owner ${admin} template ${template}`);
  }

  function migrate(
    database,
    { admin = 'admin', password = `for-${database}`, prefix, services = SERVICE_NAMES } = {},
  ) {
    const passwords = services.map((service) => ({ service, password }));
    return prepareDatabase(maintenanceOf(database, admin), { passwords, prefix });
  }

  /** What `postern migrate` of version 0.1 left behind. */
  function migrateAsReleased(database) {
    return withLogDatabase(maintenanceOf(database, 'admin'), undefined, async ({ query }) => {
      for (const role of REQUIRED_SERVICES.map((service) => roleOf('postern', service))) {
        const exists = (await query('select from pg_roles where rolname = $1', [role])).length > 0;
        await query(
          `${exists ? 'alter' : 'create'} role ${role} login password 'released'; grant ${role} to current_user;
           create schema ${role.slice('postern_'.length)} authorization ${role};
           grant usage on schema log to ${role}; grant select on all tables in schema log to ${role}`,
        );
        if (role !== 'postern_gateway') await query(`grant insert on log.events to ${role}`);
      }
    });
  }

  const append = (database, role, password) =>
    query(urlOf(database, role, password), APPEND).then(
      () => 'appends',
      ({ message }) => message,
    );
  const NO_RIGHT = 'permission denied for schema log';

  beforeAll(async () => {
    for (const admin of ['admin', 'other_admin'])
      await sql(`create role ${admin} login createrole password '${passwordOf(admin)}'`);
  });

  afterEach(async () => {
    const databases = await sql(`select datname from pg_database where datdba::regrole::text ~ 'admin$'`);
    await Promise.all(databases.map(({ datname }) => sql(`drop database "${datname}" with (force)`)));
    const roles = await sql(`select rolname from pg_roles where rolname like 'postern\\_%'`);
    if (roles.length > 0) await sql(`drop role ${roles.map(({ rolname }) => rolname)}`);
  });

  it('gives the first database the usual names, and the second roles that cannot reach the first', async () => {
    await tenant('prod');
    await tenant('staging', 'other_admin');
    for (let run = 0; run < 2; run++) {
      expect(await migrate('prod')).toMatchObject({ prefix: 'postern', sharedWith: [] });
      expect(await migrate('staging', { admin: 'other_admin' })).toMatchObject({
        prefix: 'postern_staging',
        openToNeighbours: true,
      });
    }
    expect(await append('prod', 'postern_policy', 'for-prod')).toBe('appends');
    expect(await append('staging', 'postern_staging_policy', 'for-staging')).toBe('appends');
    expect(await append('prod', 'postern_staging_policy', 'for-staging')).toBe(NO_RIGHT);
    expect(await append('staging', 'postern_policy', 'for-prod')).toBe(NO_RIGHT);
    await expect(migrate('staging', { admin: 'other_admin', prefix: 'postern' })).rejects.toThrow(
      'the roles postern_<service> belong to the database "prod": choose another --role-prefix',
    );

    await sql('revoke connect on database prod from public');
    await sql('alter database staging rename to renamed');
    expect(await migrate('prod')).toMatchObject({ openToNeighbours: false });
    expect(await migrate('renamed', { admin: 'other_admin' })).toMatchObject({ prefix: 'postern_staging' });
    expect(await append('prod', 'postern_policy', 'for-prod')).toBe('appends');
    expect(await append('prod', 'postern_staging_policy', 'for-renamed')).toMatch(/denied for database/);
  });

  it('separates two that are prepared at the same moment, with long names and an odd password', async () => {
    const names = ['A', 'B'].map((letter) => `${'Long-'.repeat(12)}${letter}`);
    const password = "it's\u00A0gru\u0308n\u00AD\\";
    for (const name of names) await tenant(name);
    const plans = await Promise.all(names.map((name) => migrate(name, { password })));
    const roles = plans.map(({ prefix }) => `${prefix}_service_accounts`);
    expect(roles).toContain('postern_service_accounts');
    expect(
      await Promise.all(names.flatMap((name) => roles.map((role) => append(name, role, password)))),
    ).toEqual(['appends', NO_RIGHT, NO_RIGHT, 'appends']);
  });

  it('leaves the names to a released installation, and takes them out of a copy of its database', async () => {
    await tenant('prod');
    await tenant('staging');
    await migrateAsReleased('prod');
    expect(await migrate('staging')).toMatchObject({ prefix: 'postern_staging' });
    expect(await append('prod', 'postern_policy', 'released')).toBe('appends');
    expect(await migrate('prod')).toMatchObject({ prefix: 'postern', sharedWith: [] });

    await tenant('copy', 'admin', 'prod');
    expect(await migrate('copy')).toMatchObject({ prefix: 'postern_copy', replaces: 'postern' });
    expect(await append('copy', 'postern_copy_policy', 'for-copy')).toBe('appends');
    expect(await append('copy', 'postern_policy', 'for-prod')).toBe(NO_RIGHT);
    expect(await append('prod', 'postern_policy', 'for-prod')).toBe('appends');
    expect(await migrate('prod')).toMatchObject({ prefix: 'postern', sharedWith: [] });
  });

  it('keeps two released installations working with their shared roles, until one gets a prefix', async () => {
    for (const name of ['prod', 'staging']) await tenant(name).then(() => migrateAsReleased(name));
    expect(await migrate('prod', { password: 'released' })).toMatchObject({ sharedWith: ['staging'] });
    expect(await migrate('staging')).toMatchObject({
      prefix: 'postern',
      sharedWith: ['prod'],
      setsPasswords: false,
    });
    for (const name of ['prod', 'staging'])
      expect(await append(name, 'postern_policy', 'released')).toBe('appends');

    await migrate('staging', { prefix: 'postern_test' });
    expect(await migrate('staging')).toMatchObject({ prefix: 'postern_test', sharedWith: [] });
    expect(await append('staging', 'postern_test_policy', 'for-staging')).toBe('appends');
    expect(await append('staging', 'postern_policy', 'released')).toBe(NO_RIGHT);
    expect(await append('prod', 'postern_policy', 'released')).toBe('appends');
  });

  it('keeps a prefix when it adds the role of the clusters service, and never leaves that role behind', async () => {
    await tenant('prod');
    await migrate('prod', { prefix: 'postern_a', services: REQUIRED_SERVICES });
    expect(await migrate('prod')).toMatchObject({ prefix: 'postern_a', services: SERVICE_NAMES });
    expect(await append('prod', 'postern_a_clusters', 'for-prod')).toBe('appends');

    await migrate('prod', { prefix: 'postern_b', services: REQUIRED_SERVICES });
    expect(await append('prod', 'postern_a_clusters', 'for-prod')).toBe(NO_RIGHT);
    expect(await append('prod', 'postern_b_policy', 'for-prod')).toBe('appends');
  });

  it('names what its own role lacks', async () => {
    await sql(`create role postern_plain login password '${passwordOf('postern_plain')}'`);
    await tenant('prod');
    await sql('revoke connect on database prod from public; grant all on database prod to postern_plain');
    await expect(migrate('prod', { admin: 'postern_plain' })).rejects.toThrow(/give it CREATEROLE/);
    await sql('alter role postern_plain createrole');
    await expect(migrate('prod', { admin: 'postern_plain' })).rejects.toThrow(/as the database's owner/);
  });

  return { migrate, tenant, sql };
}
