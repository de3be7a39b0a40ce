import assert from 'node:assert/strict';
import { eventually, expectStatus, open, startKubernetesApi } from '@postern/testing';
import { keptAlive, withStack } from './api.js';
import { FLAGS, missingKubernetesPrograms } from './baselines/kube-apiserver.js';
import { closingAfter } from './closing.js';
import { loadProjects } from './loading.js';
import { figure, report, reportRatio } from './report.js';
import { openConnection } from './review-connection.js';
import { scaled } from './size.js';
import { inParallel, medianMilliseconds, ratePerSecond, takingTurns } from './timing.js';
import { binding, bindingsPath, times, user } from './workload.js';

const FEW_PROJECTS = 10;
const MANY_PROJECTS = scaled(1_000, 30);
const CONNECTIONS = 32;
const ROUNDS = 5;
const GETS = scaled(500, 50);
const RATE_SECONDS = scaled(3_000, 300) / 1000;
const LISTED = scaled(5_000, 200);
const LISTS = scaled(5, 2);
const SYNC_TIMEOUT_MS = 600_000;

const configMaps = (project: number) => `/api/v1/namespaces/p${project}/configmaps`;
/** From the watch cache, where the cluster is fastest. */
const LIST = `${configMaps(0)}?resourceVersion=0`;

/** A Postern with a connected cluster. `work` gets the same viewer of ten projects, by each route. */
function withConnectedCluster(projects: number, work) {
  return withStack(async (stack) =>
    closingAfter(await startKubernetesApi(FLAGS), async (cluster) => {
      await cluster.aggregateRoles();
      await loadProjects(stack, projects);
      const flags = ['--cluster-kubeconfig', await cluster.admin.kubeconfig(), '--all-projects'];
      const added = await stack.admin.postern(['cluster', 'add', 'east', ...flags]);
      assert.equal(added.code, 0, added.stderr);
      await eventually(async () => {
        const { status } = (await stack.admin.get('/apis/postern.io/v1/clusters/east')).body;
        const isSynced = status.conditions.some((each) => each.type === 'Synced' && each.status === 'True');
        return isSynced && status.namespaces >= projects;
      }, SYNC_TIMEOUT_MS);

      for (let i = 0; i < FEW_PROJECTS; i++) {
        for (const { admin } of [stack, cluster])
          await admin.create(bindingsPath(`p${i}`), binding('reader', `p${i}`, 'view', [user('user')]));
        await cluster.admin.create(configMaps(i), { metadata: { name: 'settings' }, data: { a: 'b' } });
      }
      const through = (await stack.user('user')).at(`${stack.url}/clusters/east`);
      return work({ through, direct: cluster.user, admin: cluster.admin });
    }),
  );
}

/** Returns a function that makes one measurement of gets, on new connections. */
function getting({ endpoint: { url, ca }, token }, width: number, measure) {
  const { port, pathname } = new URL(url);
  const requests = times(FEW_PROJECTS, (i) => {
    const path = `${pathname.replace(/\/$/, '')}${configMaps(i)}/settings`;
    return Buffer.from(`GET ${path} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer ${token}\r\n\r\n`);
  });
  return async () => {
    const free = await Promise.all(times(width, () => openConnection(Number(port), ca)));
    const result = await measure(async (n: number) => {
      const connection = free.shift();
      const response = await connection.send(requests[n % requests.length]);
      assert.ok(response.startsWith('HTTP/1.1 200') && response.includes('"name":"settings"'), response);
      free.push(connection);
    });
    for (const connection of free) connection.close();
    return result;
  };
}

const latencyOf = (client) => getting(client, 1, (get) => medianMilliseconds(GETS, get));
const rateOf = (client) =>
  getting(client, CONNECTIONS, (get) => ratePerSecond(CONNECTIONS, RATE_SECONDS, get));

async function measureGets(few, many) {
  const each = (measure) =>
    takingTurns(ROUNDS, {
      direct: measure(many.direct),
      many: measure(many.through),
      few: measure(few.through),
    });
  const [ms, rates] = [await each(latencyOf), await each(rateOf)];
  const projects = `${figure(MANY_PROJECTS)} projects`;
  report({
    measure: `A get from a cluster, ${projects}`,
    postern: `${figure(ms.many)} ms`,
    baseline: `${figure(ms.direct)} ms directly`,
    result: `${figure(ms.many - ms.direct)} ms more`,
    target: '≤ 2 ms more',
    holds: ms.many - ms.direct <= 2,
  });
  reportRate(
    `Gets from a cluster, ${CONNECTIONS} connections, ${projects}`,
    rates.many,
    rates.direct,
    'directly',
    0.5,
  );
  reportRatio(`A get from a cluster, ${projects}`, 'ms', ms.many, ms.few, `at ${FEW_PROJECTS}`, 1.1);
  reportRate(
    `Gets from a cluster, ${CONNECTIONS} connections, ${projects}`,
    rates.many,
    rates.few,
    `at ${FEW_PROJECTS}`,
    0.9,
  );
}

function reportRate(measure: string, rate: number, base: number, baseName: string, least: number) {
  report({
    measure,
    postern: `${figure(rate)}/s`,
    baseline: `${figure(base)}/s ${baseName}`,
    result: `${figure(rate / base)}×`,
    target: `≥ ${least}×`,
    holds: rate / base >= least,
  });
}

/** The list is counted and not parsed, or the client would take most of the time. */
async function bytesOfList({ endpoint: { url, ca, agent }, token }) {
  const response = await open(new URL(url + LIST), {
    ca,
    agent,
    headers: { authorization: `Bearer ${token}` },
  });
  assert.equal(response.statusCode, 200);
  let bytes = 0;
  for await (const chunk of response) bytes += chunk.length;
  return bytes;
}

async function measureList({ through, direct, admin }) {
  const loader = keptAlive(admin);
  const data = { text: 'x'.repeat(2_000) };
  await inParallel(CONNECTIONS, 1, LISTED, (i) =>
    loader.create(configMaps(0), { metadata: { name: `c${i}` }, data }),
  );
  await eventually(async () => expectStatus(await through.get(LIST), 200).body.items.length === LISTED);
  const size = await bytesOfList(direct);
  const timeOf = (client) => () =>
    medianMilliseconds(LISTS, async () => assert.ok(Math.abs((await bytesOfList(client)) - size) < 10));
  const ms = await takingTurns(ROUNDS, {
    through: timeOf(keptAlive(through)),
    direct: timeOf(keptAlive(direct)),
  });
  const measure = `A list of ${figure(LISTED)} ConfigMaps from a cluster, ${figure(size / 1e6)} MB`;
  reportRatio(measure, 'ms', ms.through, ms.direct, 'directly', 2);
}

/** Requests through `/clusters/<name>`, beside the same requests sent to kube-apiserver. */
export async function measureClusters() {
  const missing = missingKubernetesPrograms();
  if (missing.length > 0) {
    const baseline = `needs ${missing.join(', ')} on PATH`;
    return report({ measure: 'Requests to a cluster', postern: '', baseline, result: 'SKIPPED' });
  }
  await withConnectedCluster(MANY_PROJECTS, async (many) => {
    await withConnectedCluster(FEW_PROJECTS, (few) => measureGets(few, many));
    await measureList(many);
  });
}
