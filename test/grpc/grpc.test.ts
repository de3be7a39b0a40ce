import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { status } from '@grpc/grpc-js';
import { LIMITS, oauthTokenName } from '@postern/api';
import { DAY_MS, ensureAuthority, issueClientCertificate } from '@postern/pki';
import { dataFiles } from '@postern/settings';
import { eventually, run, useStack } from '@postern/testing';
import {
  binding,
  configMap,
  configMaps,
  newProject,
  PROJECTS,
  RBAC,
  roleBindings,
  secret,
  secrets,
} from '../api/objects.js';
import { grpcClient } from './grpc-client.js';

const BUF = fileURLToPath(new URL('../../node_modules/.bin/buf', import.meta.url));

const stack = useStack();
const clients = [];
afterEach(() => clients.splice(0).forEach((client) => client.close()));

function connect({ credentials }, headers?) {
  clients.push(grpcClient(stack.settings.grpcPort, stack.admin.endpoint.ca, credentials, headers));
  return clients.at(-1);
}

let admin;
beforeEach(() => void (admin = connect(stack.admin)));

const codeOf = (call) =>
  call.then(
    () => 'OK',
    ({ code }) => status[code],
  );
const getPods = (project) => ({ verb: 'get', resource: 'pods', project });
const logOut = (user) =>
  user.delete(`/apis/oauth.openshift.io/v1/oauthaccesstokens/${oauthTokenName(user.token)}`);

describe('credentials', () => {
  it('are a certificate or a token', async () => {
    expect((await admin.whoAmI()).user).toMatchObject({
      name: 'system:admin',
      groups: ['system:masters', 'system:authenticated'],
    });
    const ana = await stack.user('ana');
    const client = connect(ana);
    expect((await client.whoAmI()).user).toMatchObject({
      name: 'ana',
      extra: { 'scopes.authorization.openshift.io': { values: ['user:full'] } },
    });
    await logOut(ana);
    expect(await codeOf(client.whoAmI())).toBe('UNAUTHENTICATED');
  });

  it('make a caller anonymous only when there are none', async () => {
    await expect(connect(stack.anonymous).listProjects()).rejects.toMatchObject({
      code: status.PERMISSION_DENIED,
      details: expect.stringContaining('system:anonymous'),
    });
    const files = dataFiles(await mkdtemp(join(stack.site.directory, 'other-')));
    await ensureAuthority(files);
    const foreign = await issueClientCertificate(files, {
      user: 'root',
      groups: ['system:masters'],
      lifetimeMs: DAY_MS,
    });
    expect(await codeOf(connect({ credentials: foreign }).listProjects())).toBe('UNAUTHENTICATED');
    await eventually(() => stack.logs.includes('gRPC /postern.v1.ProjectService/ListProjects'));
  });

  it('may impersonate, with the right to', async () => {
    const asBen = { 'impersonate-user': 'ben', 'impersonate-group': ['dev', 'ops'] };
    const { user } = await connect(stack.admin, asBen).whoAmI();
    expect(user).toMatchObject({ name: 'ben', groups: ['dev', 'ops', 'system:authenticated'] });
    expect(await codeOf(connect(await stack.certified('ana'), asBen).whoAmI())).toBe('PERMISSION_DENIED');
  });
});

describe('checks', () => {
  let shop;
  beforeAll(async () => {
    shop = await newProject(stack.admin);
    await stack.admin.create(roleBindings(shop), binding('owner', 'admin', 'ana'));
    await stack.admin.create(roleBindings(shop), binding('readers', 'view', 'dev', 'Group'));
  });

  it('give the answers and reasons of SubjectAccessReview, singly and in a batch', async () => {
    const scoped = { 'scopes.authorization.openshift.io': ['user:info'] };
    const questions = [
      { user: 'ana', resourceAttributes: { verb: 'get', resource: 'pods', namespace: shop } },
      { user: 'ana', resourceAttributes: { verb: 'get', resource: 'pods', namespace: 'default' } },
      { user: 'ana', extra: scoped, resourceAttributes: { verb: 'get', resource: 'pods', namespace: shop } },
      {
        groups: ['dev'],
        resourceAttributes: { verb: 'get', resource: 'pods', subresource: 'log', namespace: shop },
      },
      {
        groups: ['dev'],
        resourceAttributes: { verb: 'get', resource: 'pods', subresource: 'exec', namespace: shop },
      },
      {
        groups: ['dev'],
        resourceAttributes: { verb: 'get', group: 'apps', resource: 'deployments', namespace: shop },
      },
      { groups: ['system:authenticated'], nonResourceAttributes: { verb: 'get', path: '/version' } },
    ];
    const expected = [];
    for (const spec of questions) {
      const review = await stack.admin.create('/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec });
      expected.push({ allowed: review.status.allowed, reason: review.status.reason ?? '', notes: [] });
    }
    expect(expected.map(({ allowed }) => allowed)).toEqual([true, false, false, true, false, true, true]);

    const checks = questions.map(
      ({ user, groups, extra = {}, resourceAttributes: action, nonResourceAttributes }) => ({
        user: {
          name: user,
          groups,
          extra: Object.fromEntries(Object.entries(extra).map(([key, values]) => [key, { values }])),
        },
        action: nonResourceAttributes ?? { ...action, project: action.namespace, apiGroup: action.group },
      }),
    );
    expect(await Promise.all(checks.map(admin.check))).toEqual(expected);
    expect((await admin.batchCheck({ checks })).results).toEqual(expected);
  });

  it("are about the caller, or about others only in the caller's own projects", async () => {
    const ana = connect(await stack.certified('ana'));
    const aboutBen = (project) => ({ user: { name: 'ben' }, action: getPods(project) });
    const { results } = await ana.batchCheck({
      checks: [{ action: getPods(shop) }, { action: getPods('default') }, aboutBen(shop)],
    });
    expect(results.map(({ allowed }) => allowed)).toEqual([true, false, false]);
    expect(await codeOf(ana.batchCheck({ checks: [aboutBen(shop), aboutBen('default')] }))).toBe(
      'PERMISSION_DENIED',
    );
    expect(await codeOf(ana.check(aboutBen('')))).toBe('PERMISSION_DENIED');
    expect(
      await codeOf(connect(await stack.user('ana', ['user:info'])).check({ action: getPods(shop) })),
    ).toBe('PERMISSION_DENIED');
  });

  it.each([
    [{}, 'action.verb is required'],
    [{ action: { verb: 'get' } }, 'action.resource or action.path is required'],
    [{ action: { verb: 'get', path: '/x', project: 'a' } }, 'action.path goes with action.verb alone'],
    [{ user: {}, action: getPods('a') }, 'user needs a name or a group; leave it unset for the caller'],
  ])('refuse %j', (request, details) =>
    expect(admin.check(request)).rejects.toMatchObject({ code: status.INVALID_ARGUMENT, details }),
  );

  it('come in batches up to the limit', async () => {
    const batch = (length) => admin.batchCheck({ checks: Array(length).fill({ action: getPods(shop) }) });
    expect((await batch(LIMITS.checksPerBatch)).results).toHaveLength(LIMITS.checksPerBatch);
    expect(await codeOf(batch(LIMITS.checksPerBatch + 1))).toBe('INVALID_ARGUMENT');
    expect(await codeOf(admin.check({ action: getPods('x'.repeat(LIMITS.bodyBytes)) }))).toBe(
      'RESOURCE_EXHAUSTED',
    );
  });

  it('list who can', async () => {
    const ana = connect(await stack.certified('ana'));
    const { users, groups } = await ana.whoCan({ action: getPods(shop) });
    expect([users.includes('ana'), groups.includes('dev')]).toEqual([true, true]);
    expect((await admin.whoCan({ action: { verb: 'get', path: '/version' } })).groups).toContain(
      'system:authenticated',
    );
    expect(await codeOf(ana.whoCan({ action: getPods('') }))).toBe('PERMISSION_DENIED');
  });

  it('review tokens', async () => {
    const cleo = await stack.user('cleo');
    expect(await admin.reviewToken({ token: cleo.token })).toMatchObject({
      authenticated: true,
      user: { name: 'cleo' },
    });
    expect(await admin.reviewToken({ token: 'sha256~wrong' })).toMatchObject({
      authenticated: false,
      user: null,
    });
    expect(await codeOf(connect(cleo).reviewToken({ token: cleo.token }))).toBe('PERMISSION_DENIED');
  });
});

it('creates, lists and deletes projects', async () => {
  const dora = connect(await stack.user('dora'));
  const { project } = await dora.createProject({
    name: 'dora-a',
    displayName: 'First',
    description: 'Of two',
  });
  expect(project).toMatchObject({
    name: 'dora-a',
    displayName: 'First',
    description: 'Of two',
    requester: 'dora',
    terminating: false,
  });
  await dora.createProject({ name: 'dora-b' });
  expect(await codeOf(dora.createProject({ name: 'dora-a' }))).toBe('ALREADY_EXISTS');
  expect(await codeOf(dora.createProject({ name: 'Not Valid' }))).toBe('INVALID_ARGUMENT');
  expect(await codeOf(dora.createProject({ name: 'dora-c', displayName: '\x1b' }))).toBe('INVALID_ARGUMENT');

  const first = await dora.listProjects({ pageSize: 1 });
  expect(first.projects).toEqual([project]);
  expect(await dora.listProjects({ pageToken: first.nextPageToken })).toMatchObject({
    projects: [{ name: 'dora-b' }],
    nextPageToken: '',
    position: first.position,
  });

  expect(await codeOf(dora.deleteProject({ name: 'default' }))).toBe('PERMISSION_DENIED');
  expect(await codeOf(admin.deleteProject({ name: 'missing' }))).toBe('NOT_FOUND');
  expect(await codeOf(dora.deleteProject({ name: 'dora-b', uid: project.uid }))).toBe('ABORTED');
  await dora.deleteProject({ name: 'dora-a', uid: project.uid });
  await eventually(async () => (await dora.listProjects()).projects.length === 1);
});

describe('roles', () => {
  let project;
  beforeEach(async () => void (project = await newProject(stack.admin)));
  const view = (subject) => ({ scope: { project }, role: { clusterRole: 'view' }, subject });
  const mayGetPods = async (name) =>
    (await admin.check({ user: { name }, action: getPods(project) })).allowed;

  it('are granted once, and revoked from every binding', async () => {
    const bot = `system:serviceaccount:${project}:bot`;
    const grant = view({ serviceAccount: { name: 'bot' } });
    const granted = await admin.grantRole(grant);
    expect([granted.created, await mayGetPods(bot)]).toEqual([true, true]);
    expect(await admin.grantRole(grant)).toEqual({ binding: granted.binding, created: false });

    const subjects = [bot, 'eve'].map((name) => ({ kind: 'User', name }));
    await stack.admin.create(roleBindings(project), { ...binding('both', 'view', bot), subjects });
    expect((await admin.revokeRole(grant)).bindings).toEqual(['both', granted.binding]);
    expect([await mayGetPods(bot), await mayGetPods('eve')]).toEqual([false, true]);
    expect((await stack.admin.get(`${roleBindings(project)}/${granted.binding}`)).status).toBe(404);
    expect((await admin.revokeRole(grant)).bindings).toEqual([]);
  });

  it('are compared by their clusters, and a revocation says what remains', async () => {
    const onClusters = (...names) => ({
      ...view({ user: 'gil' }),
      scope: { onClusters: { project, names } },
    });
    const stream = admin.watchEvents({ types: ['role-binding.created'], project });
    await eventually(() => stream.responses.length === 1);
    const annotations = {
      'postern.io/clusters': 'east,west',
      'postern.io/expires-at': '2999-01-01T00:00:00Z',
    };
    const subjects = ['gil', 'eve'].map((name) => ({ kind: 'User', name }));
    const shared = { ...binding('', 'view', ''), metadata: { name: 'shared', annotations }, subjects };
    await stack.admin.create(roleBindings(project), shared);
    await eventually(() => stream.responses.length === 2);
    expect(JSON.parse(stream.responses[1].event.objectJson).roleRef.name).toBe('view%only-on-named-clusters');

    const expireTime = { seconds: Date.parse('2998') / 1000 };
    expect(await admin.grantRole({ ...onClusters('west'), expireTime })).toEqual({
      binding: 'shared',
      created: false,
    });
    const north = await admin.grantRole(onClusters('north'));
    expect([north.created, await mayGetPods('gil')]).toEqual([true, false]);
    const everywhere = await admin.grantRole(view({ user: 'gil' }));
    expect(await admin.revokeRole(onClusters('west'))).toEqual({
      bindings: ['shared'],
      remaining: [everywhere.binding],
    });

    const { items } = (await stack.admin.get(roleBindings(project))).body;
    expect(
      items
        .filter(({ metadata }) => metadata.name.startsWith('shared'))
        .map(({ metadata, subjects }) => [subjects.map(({ name }) => name), metadata.annotations]),
    ).toEqual([
      [['eve'], annotations],
      [['gil'], { ...annotations, 'postern.io/clusters': 'east' }],
    ]);
    for (const names of [[], [''], ['east,west']])
      await expect(admin.grantRole(onClusters(...names))).rejects.toMatchObject({
        code: status.INVALID_ARGUMENT,
      });
    expect((await admin.revokeRole(view({ user: 'gil' }))).bindings).toHaveLength(3);
  });

  it('are all revoked when several callers change one binding together', async () => {
    const names = ['a', 'b', 'c', 'd', 'e'];
    const subjects = names.map((name) => ({ kind: 'User', name }));
    await stack.admin.create(roleBindings(project), { ...binding('all', 'view', ''), subjects });
    await Promise.all(names.map((user) => admin.revokeRole(view({ user }))));
    expect((await stack.admin.get(`${roleBindings(project)}/all`)).status).toBe(404);
  });

  it('can be granted for a time, and cluster-wide', async () => {
    const grant = { ...view({ user: 'fay' }), scope: { cluster: true } };
    const { binding: name } = await admin.grantRole({
      ...grant,
      expireTime: { seconds: Date.parse('2999-01-01') / 1000 },
    });
    const { metadata } = (await stack.admin.get(`${RBAC}/clusterrolebindings/${name}`)).body;
    expect(metadata.annotations).toEqual({ 'postern.io/expires-at': '2999-01-01T00:00:00Z' });
    expect((await admin.grantRole(grant)).created).toBe(true);
    expect((await admin.revokeRole(grant)).bindings).toHaveLength(2);
  });

  it('cannot be more than the caller holds', async () => {
    await stack.admin.create(roleBindings(project), binding('owner', 'admin', 'gus'));
    const gus = connect(await stack.certified('gus'));
    expect(await codeOf(gus.grantRole(view({ group: 'dev' })))).toBe('OK');
    expect(
      await codeOf(gus.grantRole({ ...view({ user: 'gus' }), role: { clusterRole: 'cluster-admin' } })),
    ).toBe('PERMISSION_DENIED');
    expect(await codeOf(gus.grantRole({ ...view({ user: 'gus' }), scope: { cluster: true } }))).toBe(
      'PERMISSION_DENIED',
    );
  });

  it('need a scope, a role and a subject', async () => {
    const faults = [
      { scope: null },
      { scope: { project: '' } },
      { scope: { cluster: false } },
      { role: null },
      { subject: {} },
      { expireTime: { seconds: 1 } },
    ];
    const codes = await Promise.all(
      faults.map((fault) => codeOf(admin.grantRole({ ...view({ user: 'a' }), ...fault }))),
    );
    expect(codes).toEqual(faults.map(() => 'INVALID_ARGUMENT'));
  });
});

describe('events', () => {
  async function eventsOf({ responses }, count) {
    const events = () =>
      responses.flatMap(({ event }) => (event ? `${event.type} ${event.project}/${event.name}` : []));
    await eventually(() => events().length >= count);
    return events();
  }
  const started = async (stream) => (await eventually(() => stream.responses.length > 0), stream);

  it('stream from now, and resume from a position', async () => {
    const types = ['project.created'];
    const live = await started(admin.watchEvents({ types }));
    for (const name of ['one', 'two']) await newProject(stack.admin, name);
    expect(await eventsOf(live, 2)).toEqual(['project.created one/one', 'project.created two/two']);
    const [, first] = live.responses;
    expect(first.event).toMatchObject({ actor: 'system:admin', kind: 'Namespace' });
    expect(JSON.parse(first.event.objectJson).metadata.resourceVersion).toBe(String(first.position));

    const resumed = await started(admin.watchEvents({ types, afterPosition: first.position }));
    await newProject(stack.admin, 'three');
    expect(await eventsOf(resumed, 2)).toEqual(['project.created two/two', 'project.created three/three']);
    const whole = admin.watchEvents({ types, afterPosition: 0, project: 'default' });
    expect(await eventsOf(whole, 1)).toEqual(['project.created default/default']);
  });

  it('include only what the caller may watch, and stop when the token is revoked', async () => {
    const project = await newProject(stack.admin);
    await stack.admin.create(roleBindings(project), binding('hal', 'view', 'hal'));
    const hal = await stack.user('hal');
    const stream = await started(connect(hal).watchEvents());
    await stack.admin.create(configMaps('default'), configMap('elsewhere'));
    await stack.admin.create(secrets(project), secret('hidden', { a: 'b' }));
    await stack.admin.create(configMaps(project), configMap('seen'));
    await eventsOf(stream, 1);
    await stack.admin.delete(`${roleBindings(project)}/hal`);
    await stack.admin.create(configMaps(project), configMap('too-late'));
    await logOut(hal);
    expect((await stream.failure).code).toBe(status.UNAUTHENTICATED);
    expect(await eventsOf(stream, 1)).toEqual([`config-map.created ${project}/seen`]);
  });

  it('do not reach back to an earlier project of the same name', async () => {
    await newProject(stack.admin, 'reused');
    await stack.admin.create(configMaps('reused'), configMap('former'));
    await admin.deleteProject({ name: 'reused' });
    const ivy = connect(await stack.user('ivy'));
    await eventually(() => ivy.createProject({ name: 'reused' }));
    await stack.admin.create(configMaps('reused'), configMap('present'));
    const stream = ivy.watchEvents({
      afterPosition: 0,
      types: ['project.created', 'config-map.created'],
      project: 'reused',
    });
    expect(await eventsOf(stream, 2)).toEqual([
      'project.created reused/reused',
      'config-map.created reused/present',
    ]);
  });

  it("count towards their caller's limit of watches until they are closed", async () => {
    const [kim, lee] = [await stack.user('kim'), await stack.user('lee')];
    const client = connect(kim);
    const streams = Array.from({ length: LIMITS.watchesPerCaller }, () => client.watchEvents());
    await eventually(() => streams.every(({ responses }) => responses.length > 0));
    expect((await client.watchEvents().failure).code).toBe(status.RESOURCE_EXHAUSTED);
    expect(await kim.get(`${PROJECTS}?watch=true`)).toMatchObject({
      status: 429,
      headers: { 'retry-after': '1' },
    });
    (await lee.watch(PROJECTS)).close();
    client.close();
    (await eventually(() => kim.watch(PROJECTS))).close();
  });

  it.each([
    [{ types: ['project.exploded'] }, 'INVALID_ARGUMENT'],
    [{ afterPosition: 999_999_999 }, 'OUT_OF_RANGE'],
  ])('refuse %j', async (request, code) => {
    expect(status[(await admin.watchEvents(request).failure).code]).toBe(code);
  });
});

describe('buf', () => {
  const curl = (path, ...args) =>
    run(BUF, [
      'curl',
      '--protocol',
      'grpc',
      '--cacert',
      stack.settings.files.caCertificate,
      ...args,
      `https://localhost:${stack.settings.grpcPort}${path}`,
    ]);

  it('finds nothing wrong with the .proto', async () => {
    const folder = fileURLToPath(new URL('../../libs/contracts/proto', import.meta.url));
    expect(await run(BUF, ['lint', folder])).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  it('calls by reflection alone', async () => {
    const { token } = await stack.user('jon');
    const { stdout, stderr } = await curl(
      '/postern.v1.ProjectService/CreateProject',
      '-H',
      `authorization: Bearer ${token}`,
      '-d',
      '{"name":"reflected","display_name":"By buf"}',
    );
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).project).toMatchObject({
      displayName: 'By buf',
      labels: { 'kubernetes.io/metadata.name': 'reflected' },
      createTime: expect.stringMatching(/^\d{4}-.*Z$/),
    });
  });

  it('asks for health without credentials', async () => {
    expect(JSON.parse((await curl('/grpc.health.v1.Health/Check')).stdout)).toEqual({ status: 'SERVING' });
  });
});

it('tells a stream to resume when the gateway stops', async () => {
  const stream = admin.watchEvents();
  await eventually(() => stream.responses.length > 0);
  await stack.stop();
  expect(await stream.failure).toMatchObject({
    code: status.UNAVAILABLE,
    details: expect.stringContaining('resume'),
  });
});
