import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, postern, projectionPositions, projectionRows, projectionTables } from '@postern/testing';
import fc from 'fast-check';
import { connect, credsAuthenticator } from 'nats';
import { named, SUBSCRIBERS } from '../operation/objects.js';
import { numberFrom, SERVICES, useCluster } from './cluster.js';
import { Writers } from './writers.js';

const CYCLES = numberFrom('NOTHING_LOST_CYCLES', 1);
const SEED = numberFrom('NOTHING_LOST_SEED', 1);
const VICTIMS = [...SERVICES, 'nats', 'postgres'];
const LONGEST_CALM_MS = 800;
const SETTLE_MS = 80_000;

const cluster = useCluster();
const delivered = [];
let writers, subscriber;

/** Each cycle kills every victim once, in a random order and after a random pause. */
function plannedKills() {
  const cycle = fc.tuple(
    fc.shuffledSubarray(VICTIMS, { minLength: VICTIMS.length }),
    fc.array(fc.nat(LONGEST_CALM_MS), { minLength: VICTIMS.length, maxLength: VICTIMS.length }),
  );
  return fc
    .sample(fc.noBias(cycle), { seed: SEED, numRuns: CYCLES })
    .flatMap(([victims, calms]) => victims.map((victim, index) => ({ victim, calmMs: calms[index] })));
}

async function subscribe() {
  const spec = { eventTypes: ['project.created'], fromPosition: 1 };
  const { credentials } = await cluster.client().create(SUBSCRIBERS, named('witness', { spec }));
  subscriber = await connect({
    servers: cluster.stack.natsUrl,
    authenticator: credsAuthenticator(Buffer.from(credentials)),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
  });
  const consumer = await subscriber.jetstream().consumers.get('POSTERN_EVENTS', 'witness');
  await consumer.consume({ callback: (message) => (delivered.push(message.json().subject), message.ack()) });
}

/** Only the victim is started again: the others must recover by themselves. */
async function killAndRecover(victim) {
  if (SERVICES.includes(victim)) {
    const [{ process }] = cluster.services[victim];
    await process.stop('SIGKILL');
    await process.start();
  } else {
    const pid = await cluster.stack.serverPid(victim);
    (await cluster.signaller(victim))('SIGKILL');
    await eventually(async () => ![pid, undefined].includes(await cluster.stack.serverPid(victim)));
  }
  await eventually(
    async () => expect(new Set(Object.values(await cluster.probe('/readyz')))).toEqual(new Set(['200 ok'])),
    SETTLE_MS,
  );
}

beforeAll(async () => {
  await subscribe();
  writers = new Writers(cluster.client());
  try {
    for (const { victim, calmMs } of plannedKills()) {
      await sleep(calmMs);
      await killAndRecover(victim);
    }
  } finally {
    await writers.stop();
  }
}, CYCLES * 600_000);

afterAll(async () => {
  await subscriber?.close();
  const figures = { seed: SEED, kills: CYCLES * VICTIMS.length, answers: writers?.outcomes };
  if (CYCLES > 1)
    console.info({ ...figures, projects: new Set(delivered).size, deliveries: delivered.length });
});

const items = async (path) => (await cluster.client().get(path)).body.items;

it('answers a write with success, with 503 or not at all', () => {
  const {
    200: deleted,
    201: created,
    503: unavailable,
    'no answer': unanswered,
    ...others
  } = writers.outcomes;
  expect(others).toEqual({});
  for (const count of [deleted, created, unavailable, unanswered]) expect(count).toBeGreaterThan(0);
});

it('has every acknowledged write', async () => {
  for (const [path, fields] of writers.acknowledged) {
    const read = () => cluster.client().get(path);
    // A project takes a moment to be emptied.
    if (fields === null)
      await eventually(async () => expect(await read()).toMatchObject({ status: 404 }), SETTLE_MS);
    else expect(await read()).toMatchObject({ status: 200, body: fields });
  }
});

it('gives every project exactly its accounts and secrets, and leaves none of a deleted one', async () => {
  const written = (objects, name) => objects.filter(({ metadata }) => metadata[name].startsWith('written-'));
  const contents = async (kind) =>
    written(await items(`/api/v1/${kind}`), 'namespace').map(
      ({ metadata }) => `${metadata.namespace}/${metadata.name.replace(/(-token|-dockercfg)-\w+$/, '$1')}`,
    );
  await eventually(async () => {
    const expected = written(await items('/api/v1/namespaces'), 'name')
      .flatMap(({ metadata }) =>
        ['builder', 'default', 'deployer'].map((account) => `${metadata.name}/${account}`),
      )
      .flatMap((account) => [account, `${account}-token`, `${account}-token`, `${account}-dockercfg`]);
    expect(expected).not.toEqual([]);
    expect([...(await contents('serviceaccounts')), ...(await contents('secrets'))].sort()).toEqual(
      expected.sort(),
    );
  }, SETTLE_MS);
});

const sql = (text) => cluster.stack.sql(text);

it('has a log without gaps, and sealed values for exactly the objects that name some', async () => {
  const [{ missing }] = await cluster.stack.sql(
    'select (max(position) - count(*))::int as missing from log.events',
  );
  expect(missing).toBe(0);
  const tables = ['secrets', 'signingkeys'].map((name) => projectionTables(sql, 'service_accounts', name));
  const live = (await Promise.all(tables)).map(([table]) => `select position from ${table}`).join(' union ');
  await eventually(async () =>
    expect(
      await cluster.stack.sql(`select id, stream from service_accounts.sealed_values full join (
        select name as stream, event::json #>> '{data,object,sealed,id}' as id from log.events where position in (${live})
      ) as objects using (id) where id is not null and (stream is null or key_id is null)`),
    ).toEqual([]),
  );
});

it('has shown a subscriber every project, in order', async () => {
  await eventually(async () => {
    const rows = await cluster.stack.sql(
      "select name from log.events where kind = 'Namespace' and event::json->>'type' = 'project.created' order by position",
    );
    expect([...new Set(delivered)]).toEqual(rows.map(({ name }) => `Namespace//${name}`));
  }, SETTLE_MS);
});

it('rebuilds projections that equal the live ones', async () => {
  const { stack } = cluster;
  const schemas = SERVICES.map((name) => name.replace('-', '_'));
  for (const schema of schemas)
    await eventually(async () =>
      expect(await projectionPositions(sql, schema)).toEqual([await stack.head()]),
    );
  await Promise.all(SERVICES.map((name) => cluster.services[name][0].process.stop()));
  const live = await projectionRows(sql);

  for (const table of await projectionTables(sql)) await sql(`delete from ${table}`);
  expect(await projectionRows(sql)).not.toEqual(live);
  const env = { ...stack.process.env, POSTERN_DATABASE_URL: await stack.databaseUrl() };
  expect(await postern('rebuild', { env })).toMatchObject({ code: 0 });
  expect(await projectionRows(sql)).toEqual(live);
});
