import { copyFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { once } from 'node:events';
import { join } from 'node:path';
import { StartError } from '@postern/settings';
import { eventually, needs, openSite, POSTGRES_15, TestAuthority, use } from '@postern/testing';
import { startPgBouncer, startPostgres15 } from '@postern/testing';
import { Connector } from './connection/connector.js';
import { Database } from './database.js';
import { migrate } from './migrations.js';
import { onceDatabaseAnswers } from './start/wait-for-database.js';

const RULES = [
  'hostnossl all only_tls all reject',
  'hostssl all only_plain all reject',
  'host all outsider all reject',
  'hostssl all certified all cert',
  'host all cleartext all password',
  'host all trusted all trust',
];

async function startServers() {
  const site = await openSite();
  const [ca, otherCa] = await Promise.all([TestAuthority.root('ca'), TestAuthority.root('other')]);
  const [client, stranger] = await Promise.all([ca.client('certified'), otherCa.client('certified')]);
  const files = {
    ca: ca.cert,
    'other-ca': otherCa.cert,
    'damaged-ca': ca.cert.replace(/\n.*\n/, '\n'),
    'joined-ca': ca.cert.trim().repeat(2),
    'windows-ca': Buffer.from(`\uFEFF${ca.cert.replaceAll('\n', ' \r\n')}`, 'utf16le'),
    'client.crt': client.cert,
    'client.key': client.key,
    'stranger.crt': stranger.cert,
    'stranger.key': stranger.key,
  };
  for (const [name, content] of Object.entries(files)) await writeFile(join(site.directory, name), content);

  const postgres = await startPostgres15({
    tls: { server: await ca.server('localhost'), clientCa: ca.cert },
    rules: RULES,
  });
  await postgres.addTenant('app');
  await postgres.addTenant('latin', 'encoding LATIN1');
  await postgres.sql('revoke connect on database latin from public');
  for (const role of ['guest', 'odd', ...RULES.map((rule) => rule.split(' ')[2])])
    await postgres.sql(`create role ${role} login password 'secret-of-${role}'`);
  const pooler = await startPgBouncer({
    postgresPort: postgres.port,
    role: 'app',
    databases: {
      session: 'pool_mode=session',
      transaction: 'pool_mode=transaction',
      in_turn: 'pool_mode=transaction',
      statement: 'pool_mode=statement',
      switched: '',
      small: 'pool_mode=session pool_size=1',
    },
  });
  const web = createServer().listen(site.port, '127.0.0.1');
  await once(web, 'listening');
  async function close() {
    web.close();
    await Promise.all([pooler.close(), postgres.close(), site.close()]);
  }
  return { site, postgres, pooler, close };
}

needs(POSTGRES_15, 'pgbouncer').describe('on PostgreSQL 15 and PgBouncer', () => {
  const servers = use(startServers);
  let logged, opened;
  const record = (...parts) => logged.push(parts.map((part) => part.reason ?? part).join(' | '));
  const logger = { debug: () => undefined, warn: record, error: record };
  beforeEach(() => {
    [logged, opened] = [[], []];
  });
  afterEach(() => Promise.all(opened.map((database) => database.close())));

  /** `role/database?parameters`, where `~` is the folder of the certificates. */
  function urlOf(text) {
    const [, role, database, parameters] = /^(\w+)\/(\w+)\??(.*)$/.exec(text);
    return servers.postgres.url(role, database, parameters.replaceAll('~', servers.site.directory));
  }

  /** As a service does at its start. */
  async function open(url, { environment = {}, schema = 'public', migrations } = {}) {
    const database = new Database(new Connector(url, 'test', environment), schema, logger);
    opened.push(database);
    await onceDatabaseAnswers(database, logger, () =>
      migrations ? migrate(database, schema, migrations) : database.query('select'),
    );
    return database;
  }

  async function refusalOf(url, options) {
    const error = await open(url, options).catch((error) => error);
    expect(error).toBeInstanceOf(StartError);
    expect(error.message).toMatch(/^POSTERN_DATABASE_URL: .+$/);
    expect(error.message).not.toContain('secret-of');
    expect(logged).toEqual([]);
    return error.message;
  }

  const show = async (database, ...names) =>
    Object.values(
      (await database.query(`select ${names.map((name) => `current_setting('${name}') as ${name}`)}`))[0],
    );
  const isEncrypted = async (database) =>
    (await database.query('select ssl from pg_stat_ssl where pid = pg_backend_pid()'))[0].ssl;

  describe('a wrong setting is one line, with no wait', () => {
    // The server's certificate is for localhost, and these URLs say 127.0.0.1.
    // prettier-ignore
    it.each([
      ['app/app?password=wrong', /password authentication failed for user "app": check the role's name and password/],
      ['nobody/app', /password authentication failed for user "nobody"/],
      ['app/absent', /database "absent" does not exist: create the database/],
      ['guest/latin', /permission denied for database "latin": use a role that has CONNECT/],
      ['latin/latin', /encoding is LATIN1.*CREATE DATABASE/],
      ['outsider/app', /pg_hba.conf rejects.*allow this client/],
      ['only_tls/app?sslmode=disable', /no encryption: .*sslmode/],
      ['only_tls/app?password=wrong', /password authentication failed/],
      ['only_tls/app?password=wrong&sslmode=allow', /password authentication failed/],
      // A resolver refuses this name without asking anyone.
      ['app/app?host=no..such.invalid', /the host "no..such.invalid" is not known: correct its name/],
      ['app/app?options=-c%20statement_timout=1', /unrecognized configuration parameter "statement_timout".*options/],
      ['app/app?options=-c%20statement_timeout=soon', /invalid value for parameter "statement_timeout"/],
      ['app/app?sslrootcert=/missing.pem', /cannot read sslrootcert \/missing.pem \(ENOENT\): correct the path/],
      ['app/app?sslmode=require&sslrootcert=~/client.key', /client.key holds no certificate/],
      ['app/app?sslrootcert=~/damaged-ca', /damaged-ca holds a damaged certificate/],
      ['app/app?sslmode=require&sslrootcert=~/other-ca', /certificate is not trusted.*set sslrootcert/],
      ['app/app?sslmode=verify-ca&sslrootcert=~/other-ca', /certificate is not trusted/],
      ['app/app?sslmode=verify-ca', /certificate is not trusted/],
      ['app/app?sslmode=verify-full&host=localhost', /certificate is not trusted/],
      ['app/app?sslrootcert=system&host=localhost', /certificate is not trusted/],
      ['app/app?ssl=true', /certificate is not trusted/],
      ['app/app?sslmode=verify-full&sslrootcert=~/ca', /certificate is not for "127.0.0.1": use a host name/],
      ['certified/app?sslmode=require', /requires a valid client certificate.*sslcert/],
      ['certified/app?sslmode=require&sslcert=~/stranger.crt&sslkey=~/stranger.key', /handshake failed.*UNKNOWN_CA/],
      ['certified/app?sslmode=require&sslcert=~/client.crt&sslkey=~/stranger.key', /sslkey belongs to sslcert/],
      ['app/app?sslmode=disable&channel_binding=require', /does not offer the channel binding/],
      ['cleartext/app?sslmode=require&channel_binding=require', /does not offer the channel binding/],
      ['trusted/app?sslmode=require&channel_binding=require', /does not offer the channel binding/],
    ])('%s', async (text, line) => {
      expect(await refusalOf(urlOf(text))).toMatch(line);
    });

    it('for the port of another kind of server', async () => {
      expect(await refusalOf(urlOf(`app/app?port=${servers.site.port}`))).toMatch(
        /does not answer as PostgreSQL/,
      );
    });

    it('for a role without CREATE', async () => {
      expect(await refusalOf(urlOf('guest/app'), { schema: 'log', migrations: [] })).toMatch(
        /permission denied for database app: use a role that has CONNECT and CREATE.*postern migrate/,
      );
    });

    it("for a database with another program's tables", async () => {
      await servers.postgres.sql('create schema taken authorization app create table events ()', 'app');
      const migrations = [{ name: 'first', sql: 'create table events ()' }];
      expect(await refusalOf(urlOf('app/app'), { schema: 'taken', migrations })).toMatch(
        /a database of its own/,
      );
    });

    it('for a read-only database', async () => {
      await servers.postgres.sql(
        'alter role guest in database postgres set default_transaction_read_only = on',
      );
      expect(await refusalOf(urlOf('guest/postgres'))).toMatch(
        /read-only: turn off default_transaction_read_only/,
      );
    });
  });

  describe('TLS', () => {
    // prettier-ignore
    it.each([
      ['app/app', true],
      ['app/app?sslmode=disable', false],
      ['app/app?sslmode=allow', false, /may connect without TLS/],
      ['only_tls/app?sslmode=allow', true, /may connect without TLS/],
      ['app/app?sslmode=prefer', true, /may connect without TLS/],
      ['only_plain/app?sslmode=prefer', false, /may connect without TLS/],
      ['app/app?sslmode=require', true, /sslmode=require does not check the server's certificate/],
      ['app/app?sslmode=require&channel_binding=require', true, /does not check/],
      ['app/app?sslmode=require&sslrootcert=~/ca', true, /does not check the host name/],
      ['app/app?sslmode=verify-ca&sslrootcert=~/windows-ca', true, /does not check the host name/],
      ['app/app?sslmode=verify-ca&sslrootcert=~/joined-ca', true, /does not check the host name/],
      ['app/app?sslmode=verify-full&sslrootcert=~/ca&host=localhost', true],
      ['app/app?sslmode=no-verify', true],
      ['certified/app?sslrootcert=~/ca&host=localhost&sslcert=~/client.crt&sslkey=~/client.key', true],
    ].map(([text, encrypted, warning]) => [text, encrypted, warning]))('%s: encrypted is %s', async (text, encrypted, warning) => {
      expect(await isEncrypted(await open(urlOf(text)))).toBe(encrypted);
      expect(logged).toEqual(warning ? [expect.stringMatching(warning)] : []);
    });

    it("checks the CA and the host against the system's store", async () => {
      const environment = { SSL_CERT_FILE: join(servers.site.directory, 'ca') };
      expect(
        await isEncrypted(await open(urlOf('app/app?sslrootcert=system&host=localhost'), { environment })),
      ).toBe(true);
      expect(await refusalOf(urlOf('app/app?sslrootcert=system'), { environment })).toMatch(
        /is not for "127.0.0.1"/,
      );
    });

    it('never goes without it under require', async () => {
      expect(await refusalOf(`${servers.pooler.url('session')}?sslmode=require`)).toMatch(
        /the server has no TLS/,
      );
    });

    it('reads a replaced file at the next connection', async () => {
      const file = join(servers.site.directory, 'replaced');
      await copyFile(join(servers.site.directory, 'ca'), file);
      const database = await open(urlOf('app/app?sslmode=verify-ca&sslrootcert=~/replaced'));
      await copyFile(join(servers.site.directory, 'other-ca'), file);
      await expect(database.reserve(1).query('select')).rejects.toMatchObject({ code: 503 });
    });
  });

  describe('settings', () => {
    it("merges the URL's options with its own, which win", async () => {
      const options = String.raw`-c statement_timeout=60000 --work-mem=7MB -csearch_path=a,\ b -c synchronous_commit=off`;
      const database = await open(urlOf(`app/app?lock_timeout=2000&options=${options}`), { schema: 'own' });
      expect(
        await show(
          database,
          'statement_timeout',
          'work_mem',
          'lock_timeout',
          'search_path',
          'synchronous_commit',
        ),
      ).toEqual(['1min', '7MB', '2s', 'own', 'on']);
      expect(logged).toEqual([
        expect.stringMatching(/search_path in options is ignored/),
        expect.stringMatching(/synchronous_commit in options is ignored/),
      ]);
    });

    it('keeps a stricter synchronous_commit', async () => {
      const database = await open(urlOf('app/app?options=-c synchronous_commit=remote_apply'));
      expect([await show(database, 'synchronous_commit'), logged]).toEqual([['remote_apply'], []]);
    });

    it("is not misled by a role's defaults", async () => {
      await servers.postgres.sql(
        `alter role odd set datestyle = 'German'; alter role odd set standard_conforming_strings = off`,
      );
      const database = await open(urlOf('odd/app'));
      expect(
        await database.query(String.raw`select timestamptz '2020-01-02Z' as time, '\n' as text`),
      ).toEqual([{ time: new Date('2020-01-02Z'), text: '\\n' }]);
    });

    it('lets a migration outlast statement_timeout', async () => {
      const migrations = [
        { name: 'first', sql: `create table seen as select current_setting('statement_timeout')` },
      ];
      const database = await open(urlOf('app/app?statement_timeout=60000'), { schema: 'slow', migrations });
      expect(await database.query('table seen')).toEqual([{ current_setting: '0' }]);
    });
  });

  describe('PgBouncer', () => {
    const SHARED = /PgBouncer in transaction mode: use pool_mode=session/;

    it('works in session mode, with options, also on a session that another service has had', async () => {
      const url = `${servers.pooler.url('session')}?options=-c statement_timeout=60000`;
      for (const schema of ['first', 'second']) {
        const database = await open(url, { schema });
        const shown = await database.transaction((within) =>
          show(within, 'search_path', 'statement_timeout'),
        );
        expect(shown).toEqual([schema, '1min']);
        await opened.pop().close();
      }
    });

    it('gives an idle session back when the pool is too small, and names the setting', async () => {
      const database = new Database(servers.pooler.url('small'), 'public', logger);
      opened.push(database);
      await database.query('select');
      expect(await database.reserve(1).query('select 1 as one')).toEqual([{ one: 1 }]);
      expect(logged).toContainEqual(expect.stringMatching(/raise PgBouncer's default_pool_size/));
    });

    it.each(['transaction', 'statement'])('is named as the cause in %s mode', async (mode) => {
      expect(await refusalOf(servers.pooler.url(mode))).toMatch(SHARED);
    });

    it.each([2, 3, 4])('is named when it hands out %i sessions in turn', async (count) => {
      const url = servers.pooler.url('in_turn');
      const clients = await Promise.all(
        Array.from({ length: count }, () => new Connector(url, 'test', {}).open()),
      );
      for (const statement of ['begin', 'commit'])
        for (const client of clients) await client.query(statement);
      await Promise.all(clients.map((client) => client.end()));
      await servers.pooler.set('server_round_robin', '1');
      const refusal = await refusalOf(url).finally(() => servers.pooler.set('server_round_robin', '0'));
      expect(refusal).toMatch(SHARED);
    });

    it("never lets a transaction use another service's session after a switch to transaction mode", async () => {
      const url = servers.pooler.url('switched');
      const services = [await open(url, { schema: 'first' }), await open(url, { schema: 'second' })];
      await servers.pooler.set('pool_mode', 'transaction');
      const outcomes = [];
      for (const database of [...services, ...services, ...services]) {
        const schema = await database
          .transaction((within) => show(within, 'search_path'))
          .catch(({ code }) => [code]);
        outcomes.push(schema[0] === database.schema ? 'own' : schema[0]);
      }
      expect(new Set(outcomes)).toEqual(new Set(['own', 503]));
      expect(logged).toContainEqual(expect.stringMatching(SHARED));
    });

    it.each([
      ['session?password=wrong', /authentication failed: check the role's name and password/],
      ['absent', /no such database: absent: create the database/],
      ['session?options=endpoint=a', /unsupported startup parameter: options: PgBouncer/],
    ])('has its own refusals explained: %s', async (path, line) => {
      expect(await refusalOf(servers.pooler.url(path))).toMatch(line);
    });
  });

  it('waits for a server that is down, and refuses it when it comes back as a standby', async () => {
    const running = await open(urlOf('app/app'));
    await servers.postgres.stop();
    const starting = open(urlOf('app/app')).catch(({ message }) => message);
    await eventually(() => logged.length > 0);
    expect(logged[0]).toMatch(
      /cannot reach PostgreSQL at 127.0.0.1:\d+ \(connect ECONNREFUSED.*waiting for PostgreSQL/,
    );

    await servers.postgres.start({ standby: true });
    expect(await starting).toMatch(/read-only standby.*use the primary/);
    // Its read barrier would otherwise read an old position, and allow what has been revoked.
    await expect(running.query('select')).rejects.toMatchObject({ code: 503 });
    expect(logged.at(-1)).toMatch(/read-only standby/);

    const backup = new Database(urlOf('app/app'), 'public', logger, { readOnly: true });
    opened.push(backup);
    await backup.check();
    expect(await backup.query('select pg_is_in_recovery() as standby')).toEqual([{ standby: true }]);
  });
});
