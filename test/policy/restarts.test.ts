import { eventually, useStack } from '@postern/testing';
import {
  PROJECTS,
  PROJECT_REQUESTS,
  RBAC,
  answer,
  binding,
  create,
  may,
  newProject,
  outcomeOf,
} from './objects.js';
import { ownersAfterCrash } from './owners-after-crash.suite.js';
import { pathOf, read, rule, user } from './objects.js';

const stack = useStack();

describe('a start', () => {
  const path = (name) => `${RBAC}/clusterrolebindings/${name}`;
  const selfProvisioner = `${RBAC}/clusterroles/self-provisioner`;
  const REFUSED = '403 You may not request a new project via this API.';
  let ana;
  const request = async () =>
    outcomeOf(await ana.post(`${PROJECT_REQUESTS}?dryRun=All`, { metadata: { name: 'shop' } }));

  it('restores default subjects, rules and objects, keeps additions, and finishes a deletion', async () => {
    ana = await stack.user('ana');
    await newProject(ana, 'doomed');
    await stack.admin.patch(path('self-provisioners'), { subjects: null });
    await stack.admin.patch(selfProvisioner, { rules: [rule('get', 'widgets')] });
    await stack.admin.delete(path('cluster-readers'));
    expect(await request()).toBe(REFUSED);

    await ana.delete(`${PROJECTS}/doomed`);
    await stack.process.stop('SIGKILL');
    await stack.start();
    expect([await request(), await may(ana, 'get widgets')]).toEqual([201, true]);
    expect((await stack.admin.get(path('cluster-readers'))).status).toBe(200);
    await eventually(async () => (await stack.admin.get(`${PROJECTS}/doomed`)).status === 404);
    expect((await read(stack.admin, '/api/v1/namespaces/doomed/secrets')).items).toEqual([]);
  }, 240_000);

  it('leaves alone what is annotated, and otherwise changes no role or binding', async () => {
    const annotations = { 'rbac.authorization.kubernetes.io/autoupdate': 'false' };
    await stack.admin.patch(path('self-provisioners'), { subjects: null, metadata: { annotations } });
    const head = await stack.head();
    await stack.restart();
    expect(await request()).toBe(REFUSED);
    expect(
      await stack.sql("select name from log.events where position > $1 and kind like '%Role%'", [head]),
    ).toEqual([]);
  }, 240_000);
});

it('a grant expires on time with the policy service down, and is removed when it is back', async () => {
  const gateway = await stack.serve('gateway');
  const ben = (await stack.certified('ben')).at(gateway.url);
  const expiry = Date.now() + 4_000;
  const grant = binding('default/brief', 'view', user('ben'), expiry);
  await create(stack.admin, grant);

  const samples = [];
  // The other four services stop with it. PostgreSQL and NATS are processes of their own.
  process.kill(stack.process.pid, 'SIGSTOP');
  try {
    await eventually(async () => {
      const sent = Date.now();
      const allowed = await may(ben, 'list pods in default');
      samples.push({ allowed, isRight: allowed ? sent < expiry : Date.now() >= expiry });
      return !allowed;
    });
    expect(samples.filter(({ isRight }) => !isRight)).toEqual([]);
    expect((await stack.admin.at(gateway.url).get(pathOf(grant))).status).toBe(200);
  } finally {
    process.kill(stack.process.pid, 'SIGCONT');
  }

  await eventually(async () => (await stack.admin.get(pathOf(grant))).status === 404);
  const object = { resource: 'rolebindings', namespace: 'default', name: 'brief' };
  const { changes } = await answer(stack.admin, 'changehistories', { object });
  expect(changes[0]).toMatchObject({ type: 'role-binding.expired', actor: 'system:postern:expiry' });
}, 240_000);

describe('owner references', () => ownersAfterCrash(stack));
