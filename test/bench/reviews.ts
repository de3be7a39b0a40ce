import assert from 'node:assert/strict';
import { expectStatus } from '@postern/testing';
import { keptAlive } from './api.js';
import { startBaseline } from './baselines/process.js';
import { figure, report } from './report.js';
import { openReviewConnection, reviewRequest } from './review-connection.js';
import { latenciesAt, percentile, ratePerSecond, takingTurns } from './timing.js';
import { binding, bindingsPath, questionsAbout, times, user } from './workload.js';

const CONNECTIONS = 32;
const WRITES_PER_SECOND = 20;
const LATENCY_SECONDS = 20;
const LATENCY_ROUNDS = 3;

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

/** `postern` and `bare` each open a pool to their server. */
async function compare(stack, postern, bare) {
  const withPool = async (open, work) => {
    const pool = await open();
    return work(pool.ask).finally(pool.close);
  };
  const rateOf = (open) => () => withPool(open, (ask) => ratePerSecond(CONNECTIONS, 4, ask));
  const rates = await takingTurns(5, { postern: rateOf(postern), bare: rateOf(bare) });
  report({
    measure: `Access reviews over HTTPS, ${CONNECTIONS} connections`,
    postern: `${figure(rates.postern)}/s`,
    baseline: `${figure(rates.bare)}/s bare node:https`,
    result: `${figure(rates.postern / rates.bare)}×`,
    target: '≥ 0.4×',
    holds: rates.postern / rates.bare >= 0.4,
  });

  // The writes go to Postern in both turns, so the bare server's shows what the machine alone adds.
  async function latenciesAtShare(share: number) {
    const turnOf = (open) => withPool(open, (ask) => latenciesUnderWrites(stack, ask, rates.postern * share));
    const rounds = [];
    while (rounds.length < LATENCY_ROUNDS) rounds.push([await turnOf(postern), await turnOf(bare)]);
    const [own, others] = [0, 1].map((at) => rounds.flatMap((round) => round[at]));
    return {
      row: { postern: describeLatencies(own), baseline: `${describeLatencies(others)} bare node:https` },
      p95: percentile(own, 0.95),
    };
  }
  const { row, p95 } = await latenciesAtShare(1 / 2);
  report({
    measure: `Their latency at half that rate, with ${WRITES_PER_SECOND} writes a second`,
    ...row,
    target: 'p95 < 10 ms',
    holds: p95 < 10,
  });
  report({ measure: 'The same at a quarter of that rate', ...(await latenciesAtShare(1 / 4)).row });
}

export async function measureReviews(stack, projects: number, token: string) {
  const reviews = questionsAbout(projects).map(({ spec, allowed }) => ({
    request: reviewRequest(token, spec),
    allowed,
  }));
  const allDenied = reviews.map(({ request }) => ({ request, allowed: false }));
  const { ca } = stack.anonymous.endpoint;
  const bare = await startBaseline('bare-https.ts', stack);
  await compare(
    stack,
    () => openPool(stack.settings.port, ca, reviews),
    () => openPool(bare.port, ca, allDenied),
  ).finally(bare.stop);
}
