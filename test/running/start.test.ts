import { once } from 'node:events';
import { mkdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { eventually, needs, openSite, postern, projectionTables, query, useStack } from '@postern/testing';
import { connect, credsAuthenticator } from 'nats';
import { describeCertificates } from './certificates.js';
import { describeMainJob } from './main-job.js';

const stack = useStack({ embedded: true });
const expectNothingLost = describeMainJob(stack);
describeCertificates(stack);

describe('a first start', () => {
  it('ends by saying where the API is and what to type, and prints no secret', () => {
    expect(stack.logs).toContain(`Postern is ready at ${stack.url}`);
    expect(stack.logs).toContain(`export KUBECONFIG=${stack.settings.files.adminKubeconfig}`);
    expect(stack.logs).not.toContain(stack.kubeadminPassword);
  });

  it('keeps every file but the CA certificate private', async () => {
    const { caCertificate, ...secrets } = stack.settings.files;
    for (const file of Object.values(secrets))
      expect([file, (await stat(file)).mode & 0o777]).toEqual([file, 0o600]);
  });

  it('lets kubeadmin log in with the password in its file', async () => {
    const kubeadmin = await stack.login('kubeadmin', stack.kubeadminPassword);
    expect((await kubeadmin.get('/api/v1/namespaces/kube-system/secrets')).status).toBe(200);
  });
});

describe('a start that fails says why in one line', () => {
  const elsewhere = (name) => join(stack.site.directory, name);
  const refusalOf = async (env) => {
    const { code, stdout, stderr } = await postern('start', { env: { ...stack.process.env, ...env } });
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    return stderr;
  };

  async function refusalOn(databaseUrl) {
    const { directory, port, close } = await openSite();
    const env = { POSTERN_DATA_DIR: directory, POSTERN_PORT: String(port), POSTERN_LOG_LEVEL: 'error' };
    return refusalOf({ ...env, POSTERN_DATABASE_URL: databaseUrl }).finally(close);
  }

  it('on a directory that is in use, and leaves the first alone', async () => {
    expect(await refusalOf({ POSTERN_PORT: String(stack.site.port + 5) })).toBe(
      `postern: already running on ${stack.settings.dataDir}, as process ${stack.process.pid}\n`,
    );
    expect((await stack.anonymous.get('/readyz')).status).toBe(200);
  });

  it('on a busy port', async () => {
    const port = stack.site.port + 5;
    const other = createServer().listen(port, '127.0.0.1');
    await once(other, 'listening');
    const refusal = await refusalOf({ POSTERN_DATA_DIR: elsewhere('busy'), POSTERN_PORT: String(port) });
    other.close();
    expect(refusal).toBe(
      `postern: port ${port}, for the API, is in use: free it, or move all ports with POSTERN_PORT\n`,
    );
  });

  it('on a directory that cannot be written', async () => {
    await writeFile(elsewhere('file'), '');
    expect(await refusalOf({ POSTERN_DATA_DIR: elsewhere('file/data') })).toBe(
      `postern: cannot write to the data directory ${elsewhere('file/data')} (ENOTDIR): set POSTERN_DATA_DIR\n`,
    );
  });

  it('on a directory of a newer format', async () => {
    await mkdir(elsewhere('newer'));
    await writeFile(elsewhere('newer/format-version'), '2\n');
    expect(await refusalOf({ POSTERN_DATA_DIR: elsewhere('newer') })).toBe(
      `postern: ${elsewhere('newer')} has format 2, and this Postern reads up to format 1: run a newer version\n`,
    );
  });

  it('on tables of a newer format, which only a service in the second thread reads', async () => {
    await stack.sql('create database newer');
    const url = (await stack.databaseUrl()).replace(/postern(?=\?|$)/, 'newer');
    await query(url, "create schema identity create table migrations (name text default 'later')");
    await query(url, 'insert into identity.migrations default values');
    expect(await refusalOn(url)).toBe(
      'postern: the data was written by a newer Postern (schema "identity" has step "later"); run that version or a later one\n',
    );
  });

  it('on a database URL without its password', async () => {
    const url = Object.assign(new URL(await stack.databaseUrl()), { password: '' });
    expect(await refusalOn(url.href)).toBe(
      'postern: POSTERN_DATABASE_URL: the server asks for a password: put it in the URL, or set POSTERN_DATABASE_PASSWORD_FILE\n',
    );
  });

  it('on tls:// for a NATS without TLS', async () => {
    const url = stack.natsUrl.replace('nats:', 'tls:');
    const env = {
      ...stack.process.env,
      POSTERN_DATABASE_URL: await stack.databaseUrl(),
      POSTERN_NATS_URL: url,
    };
    expect(await postern('serve gateway', { env })).toEqual({
      code: 1,
      stdout: '',
      stderr: `postern: POSTERN_NATS_URL: ${url} has no TLS: add "tls" to its configuration, or use nats:// for clear text\n`,
    });
  });

  it('on replicas for the embedded NATS', async () => {
    expect(await refusalOf({ POSTERN_NATS_STREAM_REPLICAS: '3' })).toBe(
      'postern: POSTERN_NATS_STREAM_REPLICAS needs the servers of a cluster in POSTERN_NATS_URL\n',
    );
  });

  it('on wrong settings', async () => {
    expect(await refusalOf({ POSTERN_PORT: 'https', POSTERN_PROT: '8443' })).toBe(
      'postern: POSTERN_PORT: must be a port from 1 to 65535; POSTERN_PROT is not a setting\n',
    );
  });
});

needs('kubectl').describe('everything comes back', () => {
  it('after kill -9 of every process', async () => {
    await stack.kill();
    await stack.start();
    await expectNothingLost();
  });

  it("after the loss of JetStream's directory and of the projections", async () => {
    for (const schema of ['clusters', 'gateway', 'identity', 'oauth_server', 'policy', 'service_accounts'])
      for (const table of [
        ...(await projectionTables((text) => stack.sql(text), schema)),
        `${schema}.projection_checkpoints`,
      ])
        await stack.sql(`drop table ${table}`);
    await stack.kill();
    await rm(join(stack.settings.dataDir, 'nats', 'jetstream'), { recursive: true });
    await stack.start();
    await expectNothingLost();

    const authenticator = credsAuthenticator(await readFile(stack.settings.files.natsCredentials));
    const nats = await connect({ servers: stack.natsUrl, authenticator });
    const { streams } = await nats.jetstreamManager();
    await eventually(
      async () => (await streams.info('POSTERN_EVENTS')).state.messages === (await stack.head()),
    ).finally(() => nats.close());
  });
});

it('finishes a write in progress on SIGTERM, closes its watches, and stops both servers', async () => {
  const path = '/api/v1/namespaces/default/configmaps';
  const servers = [await stack.serverPid('postgres'), await stack.serverPid('nats')];
  const watch = await stack.admin.watch(path);
  const waiting = "select from pg_locks where relation = 'log.events'::regclass and not granted";
  const held = stack
    .sql('begin; lock log.events in exclusive mode; select pg_sleep(60)')
    .catch(() => undefined);
  const holder = "from pg_stat_activity where wait_event = 'PgSleep'";
  await eventually(async () => (await stack.sql(`select ${holder}`)).length === 1);
  const write = stack.admin.post(path, { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'last' } });
  await eventually(async () => (await stack.sql(waiting)).length > 0);

  const stopped = stack.stop();
  await watch.ended;
  await stack.sql(`select pg_terminate_backend(pid) ${holder}`);
  await held;

  expect((await write).status).toBe(201);
  expect(await stopped).toBe(0);
  for (const pid of servers) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});
