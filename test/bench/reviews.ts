import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { expectStatus } from '@postern/testing';
import { keptAlive } from './api.js';
import { startBaseline } from './baselines/process.js';
import { figure, report } from './report.js';
import { openReviewConnection, reviewRequest } from './review-connection.js';
import { percentile, ratePerSecond, takingTurns } from './timing.js';
import { binding, bindingsPath, questionsAbout, times, user } from './workload.js';

const CONNECTIONS = 32;
const WRITES_PER_SECOND = 20;
const LATENCY_SECONDS = 20;

/** Asks the nth review on the next free connection, and checks the verdict. */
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

/** Starts calls on a fixed schedule. Each is timed from when it was due, so a stall counts for all that it delays. */
async function latenciesAt(perSecond: number, work: (index: number) => Promise<unknown>): Promise<number[]> {
  const start = performance.now();
  const calls = [];
  for (let n = 0; n < perSecond * LATENCY_SECONDS; n++) {
    const due = start + (n * 1000) / perSecond;
    while (performance.now() < due) await sleep(due - performance.now());
    calls.push(work(n).then(() => performance.now() - due));
  }
  return Promise.all(calls);
}

async function measureLatency(stack, ask, perSecond: number) {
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
    latenciesAt(perSecond, ask),
    latenciesAt(WRITES_PER_SECOND, grantOrRevoke),
  ]);
  const [p50, p95, p99] = [0.5, 0.95, 0.99].map((fraction) => percentile(latencies, fraction));
  report({
    measure: `Their latency at half that rate, with ${WRITES_PER_SECOND} writes a second`,
    postern: `p50 ${figure(p50)}, p95 ${figure(p95)}, p99 ${figure(p99)} ms`,
    target: 'p95 < 10 ms',
    holds: p95 < 10,
  });
}

export async function measureReviews(stack, projects: number, token: string) {
  const reviews = questionsAbout(projects).map(({ spec, allowed }) => ({
    request: reviewRequest(token, spec),
    allowed,
  }));
  const { ca } = stack.anonymous.endpoint;
  const bare = await startBaseline('bare-https.ts', stack);
  const rateAt = (port: number, asked) => async () => {
    const pool = await openPool(port, ca, asked);
    return ratePerSecond(CONNECTIONS, 4, pool.ask).finally(pool.close);
  };
  const { postern, baseline } = await takingTurns(5, {
    postern: rateAt(stack.settings.port, reviews),
    baseline: rateAt(
      bare.port,
      reviews.map(({ request }) => ({ request, allowed: false })),
    ),
  }).finally(bare.stop);
  report({
    measure: `Access reviews over HTTPS, ${CONNECTIONS} connections`,
    postern: `${figure(postern)}/s`,
    baseline: `${figure(baseline)}/s bare node:https`,
    result: `${figure(postern / baseline)}×`,
    target: '≥ 0.4×',
    holds: postern / baseline >= 0.4,
  });

  const pool = await openPool(stack.settings.port, ca, reviews);
  await measureLatency(stack, pool.ask, postern / 2).finally(pool.close);
}
