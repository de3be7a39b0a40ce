import assert from 'node:assert/strict';
import { expectStatus } from '@postern/testing';
import { keptAlive, residentMegabytes } from './api.js';
import { missingKubernetesPrograms, withKubeApiserver } from './baselines/kube-apiserver.js';
import { startBaseline } from './baselines/process.js';
import { figure, report } from './report.js';
import { openReviewConnection, reviewRequest } from './review-connection.js';
import { scaled } from './size.js';
import { latenciesAt, percentile, ratePerSecond, takingTurns } from './timing.js';
import { binding, bindingsPath, questionsAbout, times, user } from './workload.js';

const CONNECTIONS = 32;
const WRITES_PER_SECOND = 20;
const RATE_ROUNDS = 5;
const RATE_SECONDS = scaled(4_000, 400) / 1000;
/** An even number, so that every grant is revoked again. */
const LATENCY_SECONDS = 2 * scaled(5, 1);
const LATENCY_RUNS = 5;
const RESUME_SECONDS = 0.5;
const KUBERNETES_TARGET = 3;

/** Sends the nth review on the next free connection, and checks the decision. */
async function openPool(port: number, ca: string, reviews) {
  const all = await Promise.all(times(CONNECTIONS, () => openReviewConnection(port, ca)));
  const free = [...all];
  const waiting = [];
  async function ask(n: number) {
    const connection = free.shift() ?? (await new Promise((resolve) => waiting.push(resolve)));
    const { request, allowed } = reviews[n % reviews.length];
    assert.equal(await connection.ask(request), allowed);
    if (waiting.length > 0) waiting.shift()(connection);
    else free.push(connection);
  }
  return { ask, close: () => all.forEach((connection) => connection.close()) };
}

async function latenciesUnderWrites(stack, ask, perSecond: number): Promise<number[]> {
  const admin = keptAlive(stack.admin);
  const grants = [];
  // Each second's grants are revoked in the next.
  const grantOrRevoke = async (n: number) => {
    if (Math.floor(n / WRITES_PER_SECOND) % 2 === 0) {
      const name = `visitor${n}`;
      return (grants[n] = admin.create(bindingsPath('p0'), binding(name, 'p0', 'view', [user(name)])));
    }
    const { metadata } = await grants[n - WRITES_PER_SECOND];
    expectStatus(await admin.delete(`${bindingsPath('p0')}/${metadata.name}`), 200);
  };
  const [latencies] = await Promise.all([
    latenciesAt(perSecond, ask, (n) => n < perSecond * LATENCY_SECONDS),
    latenciesAt(WRITES_PER_SECOND, grantOrRevoke, (n) => n < WRITES_PER_SECOND * LATENCY_SECONDS),
  ]);
  return latencies;
}

const describeLatencies = (latencies: number[]) =>
  `${[50, 95, 99].map((rank) => `p${rank} ${figure(percentile(latencies, rank / 100))}`).join(', ')} ms`;

/** Returns a function that runs one round against one server, on new connections. */
function turnsAt({ url, ca }, token: string, questions) {
  const reviews = questions.map(({ spec, allowed }) => ({ request: reviewRequest(token, spec), allowed }));
  return async (work) => {
    const pool = await openPool(Number(new URL(url).port), ca, reviews);
    return work(pool.ask).finally(pool.close);
  };
}

/** Gives `work` the rounds for Postern and for a bare server, which gets the same requests and denies them all. */
async function besideBare(stack, projects: number, token: string, work) {
  const { endpoint } = stack.anonymous;
  const questions = questionsAbout(projects);
  const allDenied = questions.map(({ spec }) => ({ spec, allowed: false }));
  const { port, stop } = await startBaseline('bare-https.ts', stack);
  await work({
    postern: turnsAt(endpoint, token, questions),
    bare: turnsAt({ url: `https://localhost:${port}`, ca: endpoint.ca }, token, allDenied),
  }).finally(stop);
}

const rateOf = (ask) => ratePerSecond(CONNECTIONS, RATE_SECONDS, ask);

const ratesOf = ({ postern, bare }, others = {}) =>
  takingTurns(RATE_ROUNDS, { postern: () => postern(rateOf), bare: () => bare(rateOf), ...others });

const rateMeasure = (projects: number) =>
  `Access reviews over HTTPS, ${CONNECTIONS} connections, ${figure(projects)} projects`;

function reportRate(projects: number, rate: number, base: number, baseName: string, least: number) {
  report({
    measure: rateMeasure(projects),
    postern: `${figure(rate)}/s`,
    baseline: `${figure(base)}/s ${baseName}`,
    result: `${figure(rate / base)}×`,
    target: `≥ ${least}×`,
    holds: rate / base >= least,
  });
}

/** Reports Postern against kube-apiserver, and returns the rates of all the servers. */
async function ratesBesideKubernetes(stack, projects: number, turns) {
  const missing = missingKubernetesPrograms();
  if (missing.length > 0) {
    const baseline = `needs ${missing.join(', ')} on PATH`;
    report({
      measure: rateMeasure(projects),
      postern: '',
      baseline,
      result: 'SKIPPED',
      target: `≥ ${KUBERNETES_TARGET}×`,
    });
    return ratesOf(turns);
  }
  return withKubeApiserver(stack, projects, async ({ user, pids }) => {
    const turn = turnsAt(user.endpoint, user.token, questionsAbout(projects));
    const signal = (name: string) => [pids.etcd, pids.apiServer].forEach((pid) => process.kill(pid, name));
    // Paused outside its rounds, so that its garbage collector does not take the other servers' cores.
    async function kubernetes() {
      signal('SIGCONT');
      const rate = await turn(async (ask) => {
        // Its overdue timers fire now, which is not a cost of reviews.
        await ratePerSecond(CONNECTIONS, RESUME_SECONDS, ask);
        return rateOf(ask);
      });
      signal('SIGSTOP');
      return rate;
    }
    signal('SIGSTOP');
    const rates = await ratesOf(turns, { kubernetes });
    reportRate(projects, rates.postern, rates.kubernetes, 'kube-apiserver', KUBERNETES_TARGET);
    const [own, apiServer, etcd] = [stack.process.pid, pids.apiServer, pids.etcd].map(residentMegabytes);
    report({
      measure: 'Memory after those reviews',
      postern: `${figure(own)} MB`,
      baseline: `${figure(apiServer)} MB kube-apiserver, without its etcd's ${figure(etcd)} MB`,
      result: `${figure(own / apiServer)}×`,
    });
    return rates;
  });
}

/** The writes go to Postern in both rounds, so the bare server's shows what the machine alone adds. */
async function measureLatency(stack, { postern, bare }, perSecond: number) {
  const underWrites = (ask) => latenciesUnderWrites(stack, ask, perSecond);
  for (let run = 1; run <= LATENCY_RUNS; run++) {
    const [own, others] = [await postern(underWrites), await bare(underWrites)];
    const ratio = percentile(own, 0.95) / percentile(others, 0.95);
    report({
      measure: `Their latency at half that rate, with ${WRITES_PER_SECOND} writes a second, run ${run} of ${LATENCY_RUNS}`,
      postern: describeLatencies(own),
      baseline: `${describeLatencies(others)} bare node:https`,
      result: `p95 ${figure(ratio)}×`,
      target: '≤ 2×',
      holds: ratio <= 2,
    });
  }
}

/** The rate beside both baselines, and the latency under writes. */
export function measureReviews(stack, projects: number, token: string) {
  return besideBare(stack, projects, token, async (turns) => {
    const { postern, bare } = await ratesBesideKubernetes(stack, projects, turns);
    reportRate(projects, postern, bare, 'bare node:https', 0.7);
    await measureLatency(stack, turns, postern / 2);
  });
}

/** Only the rate beside the bare server's, of which it must reach the share `least`. */
export function measureReviewRate(stack, projects: number, token: string, least: number) {
  return besideBare(stack, projects, token, async (turns) => {
    const { postern, bare } = await ratesOf(turns);
    reportRate(projects, postern, bare, 'bare node:https', least);
  });
}
