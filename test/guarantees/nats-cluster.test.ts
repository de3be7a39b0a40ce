import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startPostgres } from '@postern/embedded-servers';
import { DAY_MS, issueClientCertificate } from '@postern/pki';
import { readSettings } from '@postern/settings';
import {
  eventually,
  NatsNode,
  openSite,
  postern,
  programSettings,
  Stack,
  TestAuthority,
} from '@postern/testing';
import { connect, credsAuthenticator, nanos } from 'nats';
import { named, SUBSCRIBERS, USERS } from '../operation/objects.js';

const STREAM = 'POSTERN_EVENTS';
const parts = [];
let stack, nodes, ca, firstRelay, streams, consumers, subscriber;
let written = 0;

async function connectWith(credentials, servers = nodes, options = {}) {
  const nats = await connect({
    servers: servers.map(({ address }) => address),
    authenticator: credsAuthenticator(Buffer.from(credentials)),
    tls: { ca: ca.cert, host: '127.0.0.1' },
    reconnectTimeWait: 100,
    ...options,
  });
  parts.push(nats);
  return nats;
}

/** Three servers with TLS, which include the configuration of `postern init`, as the manual shows. */
async function startNodes(site) {
  const certificate = await ca.server('127.0.0.1');
  const routes = [3, 4, 5].map((n) => `"nats://127.0.0.1:${site.port + n}"`);
  nodes = [0, 1, 2].map((n) => {
    const node = new NatsNode(join(site.directory, `nats-${n}`), site.port + n);
    const config = `include "../data/nats-server.conf"
      server_name: nats-${n}
      cluster { name: postern, listen: "127.0.0.1:${site.port + 3 + n}", routes: [${routes}] }`;
    parts.push({ close: () => node.stop() });
    return Object.assign(node, { name: `nats-${n}`, launch: () => node.start(config, certificate) });
  });
  await Promise.all(nodes.map(({ launch }) => launch()));
}

beforeAll(async () => {
  const [site, natsSite] = await Promise.all([openSite(), openSite()]);
  parts.push(site, natsSite);
  ca = await TestAuthority.root('private');
  const env = {
    ...programSettings,
    POSTERN_DATA_DIR: join(natsSite.directory, 'data'),
    POSTERN_PORT: String(site.port),
    POSTERN_NATS_URL: [0, 1, 2].map((n) => `tls://127.0.0.1:${natsSite.port + n}`).join(),
    POSTERN_NATS_CA_FILE: join(site.directory, 'nats-ca.crt'),
  };
  await writeFile(env.POSTERN_NATS_CA_FILE, ca.cert);
  const settings = readSettings(env);
  expect(await postern('init', { env })).toMatchObject({ code: 0 });
  const [postgres] = await Promise.all([startPostgres(settings, { notify() {} }), startNodes(natsSite)]);
  parts.push({ close: () => postgres.stop() });

  const masters = { user: 'system:admin', groups: ['system:masters'], lifetimeMs: DAY_MS };
  const admin = await issueClientCertificate(settings.files, masters);
  const variables = { ...env, POSTERN_DATABASE_URL: postgres.url, POSTERN_NATS_STREAM_REPLICAS: '3' };
  stack = new Stack(site, variables, admin, []);
  parts.push(stack);
  // It starts first, so it is the relay, and it creates the stream with one replica. No test's write needs it.
  firstRelay = await stack.serve('service-accounts', {
    POSTERN_NATS_URL: env.POSTERN_NATS_URL,
    POSTERN_NATS_STREAM_REPLICAS: '',
  });
  await stack.start();

  const service = await connectWith(await readFile(settings.files.natsCredentials));
  ({ streams, consumers } = await service.jetstreamManager({ checkAPI: false, timeout: 1_000 }));
  await expectNoLag();
  const { credentials } = await stack.admin.create(
    SUBSCRIBERS,
    named('people', { spec: { eventTypes: ['user.created'] } }),
  );
  // An event that is lost with a server comes again after this time.
  await consumers.update(STREAM, 'people', { ack_wait: nanos(1_000) });
  const client = await connectWith(credentials);
  subscriber = await eventually(() => client.jetstream({ timeout: 1_000 }).consumers.get(STREAM, 'people'));
}, 240_000);

afterAll(async () => {
  for (const part of parts.toReversed()) await part.close();
});

async function metrics() {
  const lines = (await stack.admin.get('/metrics')).text.matchAll(
    /^postern_(relay_lag_events|event_stream_up) (\d+)$/gm,
  );
  return Object.fromEntries([...lines].map(([, name, value]) => [name, Number(value)]));
}

const expectNoLag = () =>
  eventually(
    async () => expect(await metrics()).toEqual({ relay_lag_events: 0, event_stream_up: 1 }),
    60_000,
  );

/** A write gets 503 while a service reconnects, and may have been made all the same. */
async function createUsers(count) {
  const names = Array.from({ length: count }, () => `user-${++written}`);
  for (const name of names)
    await eventually(async () =>
      expect([201, 409]).toContain((await stack.admin.post(USERS, named(name))).status),
    );
  return names;
}

const delivered = new Set();

/** Delivery is at least once, so this leaves out the repeats. */
async function expectDelivery(names) {
  const before = delivered.size;
  await eventually(async () => {
    const message = await subscriber.next({ expires: 1_000 });
    delivered.add(message.json().data.object.metadata.name);
    await message.ackAck({ timeout: 1_000 });
    return delivered.size >= before + names.length;
  }, 60_000);
  expect([...delivered].slice(before)).toEqual(names);
}

async function expectStreamToEqualLog() {
  await expectNoLag();
  const log = await stack.sql('select position::int as seq, id from log.events order by position');
  const messages = await Promise.all(
    log.map(({ seq }) => eventually(() => streams.getMessage(STREAM, { seq }))),
  );
  expect(messages.map((message) => ({ seq: message.seq, id: message.json().id }))).toEqual(log);
}

describe('a relay whose process is frozen', () => {
  it('is replaced, which the log and the metrics show', async () => {
    await expectDelivery(await createUsers(2));
    expect((await streams.info(STREAM)).config.num_replicas).toBe(1);

    process.kill(firstRelay.process.pid, 'SIGSTOP');
    const names = await createUsers(3);
    expect(await metrics()).toEqual({ relay_lag_events: 3, event_stream_up: 1 });
    await expectDelivery(names);
    const takeovers = stack.logs.split('\n').filter((line) => line.includes('has stalled; taking over'));
    expect(JSON.parse(takeovers[0])).toMatchObject({
      level: 'warn',
      holder: 'postern-service_accounts/2',
      lag: 3,
    });
  });

  it('leaves the stream whole and in order when it thaws', async () => {
    const { created } = await streams.info(STREAM);
    process.kill(firstRelay.process.pid, 'SIGCONT');
    await expectDelivery(await createUsers(10));
    await expectStreamToEqualLog();
    expect((await streams.info(STREAM)).created).toBe(created);
    await firstRelay.process.stop();
  });
});

describe('a cluster of three', () => {
  const isReplicated = ({ cluster }) => cluster.replicas?.filter(({ current }) => current).length === 2;
  let stopped, revoked;

  it('gives an existing stream and its consumers the replicas of the setting', async () => {
    await eventually(async () => isReplicated(await streams.info(STREAM)));
    await eventually(async () => isReplicated(await consumers.info(STREAM, 'people')));
  });

  it("goes on delivering when the stream's leader stops", async () => {
    revoked = (await stack.admin.create(SUBSCRIBERS, named('revoked'))).credentials;
    const { leader } = (await streams.info(STREAM)).cluster;
    stopped = nodes.find(({ name }) => name === leader);
    await stopped.stop();
    await expectDelivery(await createUsers(5));
    await expectStreamToEqualLog();
  });

  it('revokes a subscriber also on a server that was down when it was deleted', async () => {
    for (const name of ['revoked', 'people'])
      await eventually(async () =>
        expect([200, 404]).toContain((await stack.admin.delete(`${SUBSCRIBERS}/${name}`)).status),
      );
    await stopped.launch();
    await eventually(() =>
      expect(connectWith(revoked, [stopped], { reconnect: false })).rejects.toThrow(/Authorization|Expired/i),
    );
  });
});
