import { eventually, userWithToken } from '@postern/testing';
import { allow, named, USERS } from '../operation/objects.js';
import { SERVICES, useCluster } from './cluster.js';

const REVIEWS = '/apis/authorization.k8s.io/v1/subjectaccessreviews';
const cluster = useCluster();
const everyService = (answer) => Object.fromEntries(SERVICES.map((name) => [name, answer]));
let admin, ana, ben;
let writes = 0;

beforeAll(async () => {
  admin = cluster.client();
  [ana, ben] = await Promise.all([userWithToken(admin, 'ana'), userWithToken(admin, 'ben')]);
  await allow(admin, 'ana', [{ apiGroups: ['user.openshift.io'], resources: ['users'], verbs: ['list'] }]);
});

async function statuses() {
  const resourceAttributes = { verb: 'list', group: 'user.openshift.io', resource: 'users' };
  const requests = {
    permitted: ana.get(USERS),
    forbidden: ben.get(USERS),
    uncached: admin.get(`${USERS}/nobody-${writes}`),
    review: admin.post(REVIEWS, { spec: { user: 'ana', resourceAttributes } }),
    write: admin.post(USERS, named(`user-${++writes}`)),
    ready: admin.get('/readyz'),
    live: admin.get('/livez'),
  };
  const answers = Object.entries(requests).map(async ([name, request]) => [name, (await request).status]);
  return Object.fromEntries(await Promise.all(answers));
}

const HEALTHY = {
  permitted: 200,
  forbidden: 403,
  uncached: 404,
  review: 201,
  write: 201,
  ready: 200,
  live: 200,
};

/** Each takes a server down, and returns a function that brings it back. */
const ways = {
  async stopped(server) {
    await cluster.servers[server].close();
    return () => cluster.servers[server].start();
  },
  async frozen(server) {
    const signal = await cluster.signaller(server);
    signal('SIGSTOP');
    return () => signal('SIGCONT');
  },
};

async function expectHealth() {
  await eventually(
    async () => expect(await cluster.probe('/readyz')).toEqual(everyService('200 ok')),
    60_000,
  );
  await eventually(async () => expect(await statuses()).toEqual(HEALTHY), 60_000);
}

async function observeWithout(server, way) {
  await expectHealth();
  const bringBack = await ways[way](server);
  const [requests, ready, live] = await Promise.all([
    statuses(),
    cluster.probe('/readyz'),
    cluster.probe('/livez'),
  ]).finally(bringBack);
  await expectHealth();
  return { requests, ready, live };
}

it.each(Object.keys(ways))(
  'answers 503 and allows nothing while PostgreSQL is %s, and recovers',
  async (way) => {
    expect(await observeWithout('postgres', way)).toEqual({
      requests: {
        permitted: 503,
        forbidden: 503,
        uncached: 503,
        review: 503,
        write: 503,
        ready: 503,
        live: 200,
      },
      ready: everyService('503 waiting for PostgreSQL'),
      live: everyService('200 ok'),
    });
  },
);

it.each(Object.keys(ways))('decides but does not write while NATS is %s, and recovers', async (way) => {
  expect(await observeWithout('nats', way)).toEqual({
    requests: { ...HEALTHY, write: 503 },
    ready: { ...everyService('503 waiting for NATS'), gateway: '200 ok' },
    live: everyService('200 ok'),
  });
});

it('shows no relay lag, not even 0, while the event stream is down', async () => {
  const relayMetrics = async () =>
    (await admin.get('/metrics')).text.match(/^postern_(relay|event_stream).*/gm);
  await eventually(async () =>
    expect(await relayMetrics()).toEqual(['postern_relay_lag_events 0', 'postern_event_stream_up 1']),
  );
  const bringBack = await ways.stopped('nats');
  expect(await relayMetrics().finally(bringBack)).toEqual(['postern_event_stream_up 0']);
  await expectHealth();
});

it("serves Secrets' metadata while NATS is stopped, because it does not fetch their data", async () => {
  const path = '/api/v1/namespaces/default/secrets';
  const as = (kind) => ({ accept: `application/json;as=${kind};g=meta.k8s.io;v=v1` });
  await admin.create(path, { metadata: { name: 'key', labels: { mine: 'yes' } }, stringData: { a: 'b' } });
  const bringBack = await ways.stopped('nats');
  try {
    const watch = await admin.watch(`${path}?labelSelector=mine`, as('PartialObjectMetadata'));
    const objects = [
      (await admin.get(`${path}/key`, as('PartialObjectMetadata'))).body,
      ...(await admin.get(`${path}?labelSelector=mine`, as('PartialObjectMetadataList'))).body.items,
      (await watch.next()).object,
    ];
    watch.close();
    expect(objects.map(({ metadata }) => metadata.name)).toEqual(['key', 'key', 'key']);
    expect((await admin.get(`${path}/key`)).status).toBe(503);
  } finally {
    await bringBack();
  }
  await expectHealth();
});

it('needs no clusters service, and says so if a write does', async () => {
  const east = { metadata: { name: 'east' }, spec: { server: 'https://localhost:1' }, token: 'token' };
  expect(await admin.post('/apis/postern.io/v1/clusters', east)).toMatchObject({
    status: 503,
    body: { message: expect.stringContaining('the clusters service is not running') },
  });
  expect((await admin.get('/apis/postern.io/v1/clusters')).body.items).toEqual([]);
  expect((await admin.create('/apis/postern.io/v1/resealings', {})).status).toMatchObject({ remaining: 0 });
  expect((await admin.get('/metrics')).text).not.toContain('service="clusters"');

  await admin.create(USERS, named('owner'));
  const { status, headers } = await admin.delete(`${USERS}/owner`, { propagationPolicy: 'Foreground' });
  expect({ status, warning: headers.warning }).toEqual({ status: 200 });
});

it('decides while an owner is down, and shows it in the metrics', async () => {
  const [identity] = cluster.services.identity;
  expect(await identity.process.stop()).toBe(0);
  const [requests, metrics] = await Promise.all([statuses(), admin.get('/metrics')]);
  expect(requests).toEqual({ ...HEALTHY, write: 503 });
  expect(metrics.text.match(/^postern_service_up.* 0$/gm)).toEqual([
    'postern_service_up{service="identity"} 0',
  ]);
});
