import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { credentials, loadPackageDefinition, Metadata } from '@grpc/grpc-js';
import { load } from '@grpc/proto-loader';
import { figure, report } from './report.js';
import { scaled } from './size.js';
import { ratePerSecond, takingTurns } from './timing.js';
import { questionsAbout } from './workload.js';

const PROTO = fileURLToPath(new URL('../../libs/contracts/proto/postern/v1/postern.proto', import.meta.url));
const CALLERS = 32;
const BATCH = 100;
const TURN_SECONDS = scaled(3_000, 300) / 1000;

export async function measureGrpc(stack, projects: number, token: string) {
  const { AccessService } = loadPackageDefinition(await load(PROTO, { defaults: true })).postern.v1;
  const tls = credentials.createSsl(Buffer.from(stack.anonymous.endpoint.ca));
  const client = new AccessService(`localhost:${stack.settings.grpcPort}`, tls, {
    'grpc.enable_http_proxy': 0,
  });
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${token}`);
  const [check, batchCheck] = [client.check, client.batchCheck].map((call) => promisify(call.bind(client)));

  const questions = questionsAbout(projects);
  const checks = questions.map(({ spec: { user, groups, resourceAttributes } }) => {
    const { namespace, verb, group, resource } = resourceAttributes;
    return { user: { name: user, groups }, action: { verb, project: namespace, apiGroup: group, resource } };
  });
  async function checkOne(n: number) {
    const at = n % checks.length;
    assert.equal((await check(checks[at], metadata)).allowed, questions[at].allowed);
  }
  async function checkBatch(n: number) {
    const from = (n * BATCH) % checks.length;
    const { results } = await batchCheck({ checks: checks.slice(from, from + BATCH) }, metadata);
    for (let i = 0; i < BATCH; i++) assert.equal(results[i].allowed, questions[from + i].allowed);
  }

  const { single, batched } = await takingTurns(3, {
    single: () => ratePerSecond(CALLERS, TURN_SECONDS, checkOne),
    batched: async () => BATCH * (await ratePerSecond(CALLERS, TURN_SECONDS, checkBatch)),
  }).finally(() => client.close());
  report({
    measure: `gRPC decisions, ${BATCH} to a call`,
    postern: `${figure(batched)}/s`,
    baseline: `${figure(single)}/s one to a call`,
    result: `${figure(batched / single)}×`,
    target: '≥ 10×',
    holds: batched / single >= 10,
  });
}
