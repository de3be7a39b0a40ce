import { join } from 'node:path';
import { needs, openSite, postern, POSTGRES_15, startStack, use } from '@postern/testing';
import { startPgBouncer, startPostgres15 } from '@postern/testing';

const NAMES = ['Zoe', 'a-b', 'a.c', 'aa', 'ärger', '日本'];
const USERS = '/apis/user.openshift.io/v1/users';

async function startAll() {
  const [site, postgres] = await Promise.all([openSite(), startPostgres15()]);
  // Managed servers sort by language, and Postern's own by bytes.
  await postgres.addTenant('prod', "locale_provider icu icu_locale 'en-US'");
  await postgres.addTenant('staging');
  await postgres.addTenant('latin', 'encoding LATIN1');
  await postgres.sql("create role guest login password 'secret-of-guest'");
  const pooler = await startPgBouncer({
    postgresPort: postgres.port,
    role: 'prod',
    databases: { session: 'pool_mode=session pool_size=60', transaction: 'pool_mode=transaction' },
  });
  const closeServers = () => Promise.all([pooler.close(), postgres.close(), site.close()]);
  const env = { POSTERN_DATABASE_URL: `${pooler.url('session')}?options=-c%20statement_timeout%3D60000` };
  const stack = await startStack({ env, embedded: true }).catch(async (error) => {
    await closeServers();
    throw error;
  });
  return { site, postgres, pooler, stack, close: () => stack.close().then(closeServers) };
}

needs(POSTGRES_15, 'pgbouncer').describe('on PostgreSQL 15, as a role that is no superuser', () => {
  const all = use(startAll);
  const inSite = (name) => join(all.site.directory, name);
  const run = (args, url, env) =>
    postern(args, { env: { ...all.stack.process.env, POSTERN_DATABASE_URL: url, ...env } });

  it('writes, pages and revokes through PgBouncer in session mode', async () => {
    const { admin } = all.stack;
    for (const name of NAMES) await admin.create(USERS, { metadata: { name, labels: { paged: 'yes' } } });
    const listed = [];
    for (let next = ''; next !== undefined;) {
      const { body } = await admin.get(
        `${USERS}?labelSelector=paged&limit=2&continue=${encodeURIComponent(next)}`,
      );
      listed.push(...body.items.map(({ metadata }) => metadata.name));
      next = body.metadata.continue || undefined;
    }
    expect(listed).toEqual(NAMES);

    const ana = await all.stack.user('ana');
    expect((await ana.get(`${USERS}/~`)).status).toBe(200);
    await admin.delete(`${USERS}/ana`);
    expect((await ana.get(`${USERS}/~`)).status).toBe(401);
    expect(all.stack.logs).not.toMatch(/"level":"error"|POSTERN_DATABASE_URL/);
  });

  it('restores a backup into a second database, which gets roles of its own', async () => {
    const [prod, staging] = [all.pooler.url('session'), all.postgres.url('staging')];
    const restored = { POSTERN_DATA_DIR: inSite('restored') };
    const migrate = (name, url) => run(['migrate', '--database-passwords', inSite(name)], url, restored);
    expect(await run(['backup', inSite('backup')], prod)).toMatchObject({ code: 0 });
    expect(await run(['restore', inSite('backup')], staging, restored)).toMatchObject({ code: 0 });
    expect(await migrate('prod', all.postgres.url('prod'))).toEqual({
      code: 0,
      stdout: expect.stringContaining('  oauth-server: postern_oauth_server\n'),
      stderr: '',
    });
    expect(await migrate('staging', staging)).toEqual({
      code: 0,
      stdout: expect.stringContaining('  oauth-server: postern_staging_oauth_server\n'),
      stderr: expect.stringMatching(/^Warning: .*REVOKE CONNECT ON DATABASE "staging" FROM PUBLIC\n$/),
    });
    expect(
      await all.postgres.sql(
        `select distinct tableowner from pg_tables where schemaname = 'identity'`,
        'staging',
      ),
    ).toEqual([{ tableowner: 'postern_staging_identity' }]);
  });

  // prettier-ignore
  it.each([
    ['start', () => all.pooler.url('transaction'), /transaction mode: use pool_mode=session/],
    ['start', () => all.postgres.url('prod', 'prod'), /sealed with other keys .* set POSTERN_DATA_DIR/],
    ['serve policy', () => all.postgres.url('guest', 'postgres'), /permission denied for database postgres: use a role/],
    ['serve gateway', () => all.postgres.url('prod', 'prod', 'sslrootcert=/missing.pem'), /cannot read sslrootcert/],
    ['migrate --database-passwords ~/unused', () => all.postgres.url('latin'), /encoding is LATIN1/],
    ['backup ~/unused', () => all.postgres.url('prod', 'prod', `port=${all.site.port + 8}`), /cannot reach PostgreSQL/],
    ['restore ~/backup', () => all.postgres.url('prod', 'absent'), /"absent" does not exist/],
    ['rebuild policy', () => all.postgres.url('nobody', 'prod'), /password authentication failed/],
    ['rebuild', () => 'postgres://prod:secret-of/prod@localhost/prod', /percent-encode/],
  ])('postern %s says in one line what is wrong', async (command, url, line) => {
    const [name] = command.split(' ');
    const { code, stdout, stderr } = await run(command.replace('~', all.site.directory), url(), {
      POSTERN_PORT: String(all.site.port),
      ...(name === 'serve' ? { POSTERN_NATS_URL: all.stack.natsUrl } : { POSTERN_DATA_DIR: inSite(name) }),
    });
    expect({ code, stdout, stderr }).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^postern: POSTERN_DATABASE_URL: .+\n$/),
    });
    expect(stderr).toMatch(line);
    expect(stderr).not.toContain('secret-of');
  });
});
