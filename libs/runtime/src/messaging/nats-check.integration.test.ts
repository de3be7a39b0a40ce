import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { ensureNatsAuthority, natsServerConfig } from '@postern/nats-auth';
import { readSettings, StartError } from '@postern/settings';
import { eventually, listenOnLoopback, NatsNode, openSite, TestAuthority, use } from '@postern/testing';
import { EventConnection } from './event-connection.js';
import { checkNatsServers, describeNatsProblems } from './nats-check.js';
import { natsOptions } from './nats-options.js';

const site = use(openSite);
const OURS = 'run it with the nats-server.conf that "postern init" wrote';
let config, ca, certificate, first, second, withCa;
let tests = 0;

const settingsOf = (env) => readSettings({ POSTERN_DATA_DIR: site.directory, ...env });
const optionsFor = (urls, env) => natsOptions('test', settingsOf({ POSTERN_NATS_URL: urls, ...env }));
const configIn = async (POSTERN_DATA_DIR) =>
  natsServerConfig(await ensureNatsAuthority(settingsOf({ POSTERN_DATA_DIR }).files));
const without = (pattern) => config.replace(pattern, '');
const clusterOf = (name, own, other) => `server_name: ${name}
  cluster { name: test, listen: "127.0.0.1:${site.port + own}", routes: ["nats://127.0.0.1:${site.port + other}"] }`;

async function refusalOf(urls, env, replicas) {
  const error = await optionsFor(urls, env)
    .then((options) => checkNatsServers(options, replicas))
    .catch((error) => error);
  expect(error).toBeInstanceOf(StartError);
  expect(error.message).not.toContain('\n');
  return error.message;
}

beforeAll(async () => {
  config = await configIn(site.directory);
  ca = await TestAuthority.root('private');
  certificate = await ca.server('127.0.0.1');
  withCa = { POSTERN_NATS_CA_FILE: join(site.directory, 'nats-ca.crt') };
  await writeFile(
    withCa.POSTERN_NATS_CA_FILE,
    Buffer.from(`\ufeff${ca.cert.replaceAll('\n', '\r\n')}`, 'utf16le'),
  );
});
beforeEach(() => {
  [first, second] = [0, 1].map((n) => new NatsNode(join(site.directory, `nats-${++tests}`), site.port + n));
});
afterEach(() => Promise.all([first.stop(), second.stop()]));

describe('a server that is set up wrongly', () => {
  const refusesKeys = `refuses keys/nats.creds: ${OURS} for this POSTERN_DATA_DIR`;

  it.each([
    [
      'no authentication',
      () => 'max_payload: 8MB\njetstream { store_dir: "." }',
      `has no authentication, so anyone could act as Postern: ${OURS}`,
    ],
    ['no JetStream', () => without(/^jetstream.*/m), `has no JetStream: ${OURS}`],
    [
      'the default max_payload',
      () => without(/^max_payload.*/m),
      'allows messages of only 1048576 bytes: set "max_payload: 8MB" on it',
    ],
    ['a password of its own', () => 'authorization { user: ana, password: hunter2 }', refusesKeys],
    ["another installation's keys", () => configIn(join(site.directory, 'other')), refusesKeys],
  ])('is refused with %s', async (_, configure, problem) => {
    await first.start(await configure());
    const url = `nats://${first.address}`;
    expect(await refusalOf(url)).toBe(`POSTERN_NATS_URL: ${url} ${problem}`);
  });

  it('is refused if it is another kind of server', async () => {
    const other = await listenOnLoopback(createServer((socket) => socket.write('SSH-2.0-OpenSSH\r\n')));
    const refusal = await refusalOf(`nats://127.0.0.1:${other.port}`).finally(other.close);
    expect(refusal).toContain('is not a NATS server: use the port for its clients');
  });
});

describe('several servers', () => {
  const both = () => `nats://${first.address}, nats://${second.address}`;

  it('are waited for while none is up, with the reason for each', async () => {
    const options = await optionsFor(both());
    expect(await checkNatsServers(options)).toBe(false);
    expect(await describeNatsProblems(options)).toEqual([
      `nats://${first.address} refuses connections`,
      `nats://${second.address} refuses connections`,
    ]);
    await second.start(config);
    expect(await checkNatsServers(options)).toBe(true);
  });

  it('are each checked', async () => {
    await Promise.all([first.start(config), second.start('')]);
    expect(await refusalOf(both())).toContain(`nats://${second.address} has no authentication`);
  });

  it('must be one cluster, as must a server that keeps several replicas', async () => {
    await Promise.all([first.start(config), second.start(config)]);
    expect(await refusalOf(both())).toBe(
      `POSTERN_NATS_URL: nats://${first.address} is not in a cluster with nats://${second.address}: list the servers of one cluster`,
    );
    expect(await refusalOf(`nats://${first.address}`, {}, 3)).toBe(
      `POSTERN_NATS_STREAM_REPLICAS: nats://${first.address} is not in a cluster: unset it, or run 3 servers as one`,
    );
  });
});

describe('TLS', () => {
  const url = () => `tls://${first.address}`;

  it.each([
    ['alone', url],
    ['beside a tls:// URL', () => `nats://${first.address},tls://${second.address}`],
  ])('is required of a server that is listed %s', async (_, urls) => {
    await first.start(config);
    expect(await refusalOf(urls())).toContain(`${first.address} has no TLS: add "tls" to its configuration`);
  });

  it('works with a private CA, and not without it', async () => {
    await first.start(config, certificate);
    expect(await checkNatsServers(await optionsFor(url(), withCa))).toBe(true);
    expect(await refusalOf(url())).toMatch(/has an untrusted certificate \(.+set POSTERN_NATS_CA_FILE/);
  });

  it.each(['localhost', 'other.example'])(
    "does not take a certificate for %s as an address's",
    async (host) => {
      await first.start(config, await ca.server(host));
      expect(await refusalOf(url(), withCa)).toContain('has a certificate for another host');
    },
  );

  it('names a demand for a client certificate', async () => {
    await first.start(config, certificate, `verify: true, ca_file: "tls.crt"`);
    expect(await refusalOf(url(), withCa)).toContain('asks for a client certificate');
  });

  it('names a CA file that is missing or has no use', async () => {
    expect(await refusalOf(url(), { POSTERN_NATS_CA_FILE: join(site.directory, 'absent') })).toBe(
      `POSTERN_NATS_CA_FILE: cannot read ${site.directory}/absent (ENOENT)`,
    );
    expect(await refusalOf(`nats://${first.address}`, withCa)).toBe(
      'POSTERN_NATS_CA_FILE needs tls:// servers in POSTERN_NATS_URL',
    );
  });

  it('is required on a reconnection, also of a discovered member, and the log says why', async () => {
    const [a, b] = [config + clusterOf('a', 2, 3), config + clusterOf('b', 3, 2)];
    await Promise.all([first.start(a, certificate), second.start(b)]);
    const warnings = [];
    const logger = { warn: ({ problems }) => warnings.push(...problems) };
    const events = new EventConnection(await optionsFor(url(), withCa), logger);
    try {
      const connection = await events.connected;
      await eventually(() => connection.info.connect_urls?.includes(second.address) === true);
      const seen = [];
      void (async () => {
        for await (const { type, data } of connection.status()) seen.push(`${type} ${data}`);
      })();
      const timesTried = ({ address }) =>
        seen.filter((status) => status === `reconnecting ${address}`).length;

      await first.stop();
      await first.start(a);
      await eventually(() => timesTried(first) > 2 && timesTried(second) > 2 && warnings.length > 0);
      expect(seen.filter((status) => status.startsWith('reconnect '))).toEqual([]);
      expect(warnings[0]).toMatch(new RegExp(`^${url()} (has no TLS|refuses connections)`));

      await second.stop();
      await second.start(b, certificate);
      await eventually(() => seen.includes(`reconnect ${second.address}`));
    } finally {
      await events.onApplicationShutdown();
    }
  });
});
