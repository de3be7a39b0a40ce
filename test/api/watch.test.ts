import { once } from 'node:events';
import { connect } from 'node:tls';
import { KubeConfig, makeInformer, RbacAuthorizationV1Api } from '@kubernetes/client-node';
import { oauthTokenName } from '@postern/api';
import { eventually, useStack } from '@postern/testing';
import { WebSocket } from 'ws';
import { binding, configMap, configMaps, GROUPS, newProject, PROJECTS, RBAC } from './objects.js';
import { roleBindings, secret, secrets, TABLE } from './objects.js';

const stack = useStack();
const opened = [];
afterEach(() => opened.splice(0).forEach((watch) => watch.close()));

async function watch(client, path, headers?) {
  const stream = await client.watch(path, headers);
  opened.push(stream);
  return stream;
}

const brief = ({ type, object }) => `${type} ${object.metadata?.name ?? object.code ?? ''}`.trim();

async function next(stream, count) {
  const events = [];
  while (events.length < count) events.push(await stream.next());
  return events.map(brief);
}

const versionOf = async (client, path) => (await client.get(path)).body.metadata.resourceVersion;

describe('a watch', () => {
  let project, path;
  beforeEach(async () => {
    project = await newProject(stack.admin);
    path = configMaps(project);
  });

  it('sends what exists, and then each change in its own project', async () => {
    await stack.admin.create(path, configMap('old'));
    const stream = await watch(stack.admin, path);
    await stack.admin.create(configMaps('default'), configMap(project));
    const created = await stack.admin.create(path, configMap('new'));
    const { body: patched } = await stack.admin.patch(`${path}/new`, { data: { a: '1' } });
    await stack.admin.delete(`${path}/new`);

    expect(await next(stream, 4)).toEqual(['ADDED old', 'ADDED new', 'MODIFIED new', 'DELETED new']);
    const [, added, modified, deleted] = stream.events.map(({ object }) => object);
    expect([added, modified]).toEqual([created, patched]);
    expect(Number(deleted.metadata.resourceVersion)).toBeGreaterThan(
      Number(patched.metadata.resourceVersion),
    );
  });

  it('gives the same events live and from the log, as objects enter and leave its selection', async () => {
    const selected = `${path}?labelSelector=team%3Dshop&resourceVersion=${await versionOf(stack.admin, path)}`;
    const live = await watch(stack.admin, selected);
    const label = (team) => stack.admin.patch(`${path}/a`, { metadata: { labels: { team } } });
    await stack.admin.create(path, configMap('a'));
    await label('shop');
    await stack.admin.patch(`${path}/a`, { data: { a: '1' } });
    await label('lab');
    await stack.admin.delete(`${path}/a`);
    await stack.admin.create(path, configMap('a', {}, { team: 'shop' }));
    const resumed = await watch(stack.admin, selected);
    await stack.admin.delete(`${path}/a`);

    const expected = ['ADDED a', 'MODIFIED a', 'DELETED a', 'ADDED a', 'DELETED a'];
    expect([await next(live, 5), await next(resumed, 5)]).toEqual([expected, expected]);
    expect(resumed.events).toEqual(live.events);
  });

  it.each([
    ['a field selector', () => `${path}?fieldSelector=metadata.name%3Db&resourceVersion=0`],
    ['the path', () => `/api/v1/watch/namespaces/${project}/configmaps/b`],
  ])('follows one object named by %s', async (_, url) => {
    for (const name of ['a', 'b']) await stack.admin.create(path, configMap(name));
    const stream = await watch(stack.admin, url());
    for (const name of ['a', 'b']) await stack.admin.delete(`${path}/${name}`);
    expect(await next(stream, 2)).toEqual(['ADDED b', 'DELETED b']);
  });

  it('signals the end of its initial events, and sends a bookmark when it times out', async () => {
    await stack.admin.create(path, configMap('a'));
    const options = 'sendInitialEvents=true&resourceVersionMatch=NotOlderThan&allowWatchBookmarks=true';
    const stream = await watch(stack.admin, `${path}?${options}&timeoutSeconds=2`);
    await stream.ended;
    expect(stream.events.map(brief)).toEqual(['ADDED a', 'BOOKMARK', 'BOOKMARK']);
    expect(stream.events[1].object).toEqual({
      apiVersion: 'v1',
      kind: 'ConfigMap',
      metadata: { resourceVersion: expect.any(String), annotations: { 'k8s.io/initial-events-end': 'true' } },
    });
  });

  it('sends one-row Tables', async () => {
    const stream = await watch(stack.admin, path, TABLE);
    await stack.admin.create(path, configMap('a', { x: '1', y: '2' }));
    expect(await stream.next()).toMatchObject({
      type: 'ADDED',
      object: { kind: 'Table', rows: [{ cells: ['a', 2, expect.any(String)] }] },
    });
  });

  it('converts to the kind that was asked for', async () => {
    const legacy = `/apis/authorization.openshift.io/v1/namespaces/${project}/rolebindings`;
    const stream = await watch(stack.admin, `${legacy}?fieldSelector=metadata.name%3Dana`);
    await stack.admin.create(roleBindings(project), binding('ana', 'view', 'ana'));
    expect((await stream.next()).object).toMatchObject({
      apiVersion: 'authorization.openshift.io/v1',
      userNames: ['ana'],
    });
  });

  it("carries a Secret's data, and leaves out versions whose data has been erased", async () => {
    const url = `${secrets(project)}?fieldSelector=metadata.name%3Dkey`;
    const from = await versionOf(stack.admin, url);
    const live = await watch(stack.admin, url);
    await stack.admin.create(secrets(project), secret('key', { value: 'first' }));
    expect((await live.next()).object.data).toEqual({ value: btoa('first') });
    await stack.admin.patch(`${secrets(project)}/key`, { stringData: { value: 'second' } });
    expect(await live.next()).toMatchObject({
      type: 'MODIFIED',
      object: { data: { value: btoa('second') } },
    });

    const resumed = await watch(stack.admin, `${url}&resourceVersion=${from}`);
    expect(await resumed.next()).toEqual({ ...live.events[1], type: 'ADDED' });
    await stack.admin.delete(`${secrets(project)}/key`);
    expect(await next(resumed, 1)).toEqual(['DELETED key']);
    expect(JSON.stringify(resumed.events)).not.toContain('sealed');
  });

  it('is told to list again when its version is not in the log', async () => {
    const stream = await watch(stack.admin, `${path}?resourceVersion=999999999`);
    await stream.ended;
    expect(stream.events.map(brief)).toEqual(['ERROR 410']);
  });

  it.each([
    ['resourceVersion=soon', 400],
    ['timeoutSeconds=soon', 400],
    ['labelSelector=a%3D%3D%3Db', 400],
    ['sendInitialEvents=true', 422],
  ])('refuses %s', async (query, status) => {
    expect((await stack.admin.get(`${path}?watch=true&${query}`)).status).toBe(status);
  });

  it('closes when the permission is revoked, and sends no later event', async () => {
    const ana = await stack.certified('ana');
    expect((await ana.get(`${path}?watch=true`)).status).toBe(403);
    await stack.admin.create(roleBindings(project), binding('ana', 'view', 'ana'));
    const stream = await watch(ana, path);
    await stack.admin.delete(`${roleBindings(project)}/ana`);
    await stack.admin.create(path, configMap('later'));
    await stream.ended;
    expect(stream.events.map(brief)).toEqual(['ERROR 403']);
  });

  it('closes when the token is revoked, though nothing else happens', async () => {
    const ben = await stack.user('ben');
    await stack.admin.create(roleBindings(project), binding('ben', 'view', 'ben'));
    const stream = await watch(ben, path);
    await ben.delete(`/apis/oauth.openshift.io/v1/oauthaccesstokens/${oauthTokenName(ben.token)}`);
    await stream.ended;
    expect(stream.events.map(brief)).toEqual(['ERROR 401']);
  });

  it("shows only the caller's own access tokens", async () => {
    await stack.user('dora');
    const cleo = await stack.user('cleo');
    const stream = await watch(cleo, '/apis/oauth.openshift.io/v1/useroauthaccesstokens');
    await stack.user('dora');
    await stack.user('cleo');
    await next(stream, 2);
    expect(stream.events.map(({ object }) => object.userName)).toEqual(['cleo', 'cleo']);
  });

  it('is closed when its reader falls too far behind', async () => {
    const { certificate: cert, key } = stack.admin.credentials;
    const socket = connect({
      host: 'localhost',
      port: stack.settings.port,
      ca: stack.admin.endpoint.ca,
      cert,
      key,
    });
    socket.on('error', () => undefined).write(`GET ${path}?watch=true HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    await once(socket, 'readable');
    const data = { value: 'x'.repeat(1_000_000) };
    for (let count = 0; count < 32; count++)
      await stack.admin.create(path, configMap(`large-${count}`, data));

    let received = '';
    await once(
      socket.on('data', (bytes) => (received += bytes)),
      'close',
    ).catch(() => undefined);
    expect(received).toContain('large-0');
    expect(received).not.toContain('large-31');
  });
});

describe('a WebSocket', () => {
  const bearer = (token) =>
    `base64url.bearer.authorization.k8s.io.${Buffer.from(token).toString('base64url')}`;

  function open(path, protocols, options = {}) {
    const socket = new WebSocket(stack.url.replace('https', 'wss') + path, protocols, {
      ca: stack.admin.endpoint.ca,
      ...options,
    });
    const frames = [];
    socket.on('message', (frame, isBinary) =>
      frames.push(isBinary ? 'binary' : brief(JSON.parse(String(frame)))),
    );
    opened.push(socket);
    return { socket, frames };
  }

  const refusalOf = async ({ socket }) => (await once(socket, 'error'))[0].message;

  it('takes its token from a subprotocol, sends a text frame for each event, and closes when access is revoked', async () => {
    const [project, eve] = [await newProject(stack.admin), await stack.user('eve')];
    await stack.admin.create(roleBindings(project), binding('eve', 'view', 'eve'));
    const { socket, frames } = open(`${configMaps(project)}?watch=1`, [bearer(eve.token), 'postern.io']);
    await once(socket, 'open');
    expect(socket.protocol).toBe('postern.io');
    await stack.admin.create(configMaps(project), configMap('a'));
    await eventually(() => frames.length > 0);
    await Promise.all([once(socket, 'close'), stack.admin.delete(`${roleBindings(project)}/eve`)]);
    expect(frames).toEqual(['ADDED a', 'ERROR 403']);
  });

  it('is refused with the status of a plain request', async () => {
    const path = `${configMaps('default')}?watch=true`;
    expect(await refusalOf(open(path, [bearer('sha256~wrong'), 'postern.io']))).toContain('401');
    expect(await refusalOf(open(path, ['postern.io']))).toContain('403');
  });

  it("does not let another site's page use a browser's certificate", async () => {
    const { certificate: cert, key } = stack.admin.credentials;
    const from = (origin) => open(`${configMaps('default')}?watch=true`, [], { cert, key, origin });
    await once(from(stack.url).socket, 'open');
    expect(await refusalOf(from('https://other.example.org'))).toContain('403');
  });
});

describe('a watch on projects', () => {
  const grant = (project, subject, kind?) =>
    stack.admin.create(roleBindings(project), binding(subject, 'view', subject, kind));
  const describeAs = (project, text) =>
    stack.admin.patch(`${PROJECTS}/${project}`, {
      metadata: { annotations: { 'openshift.io/description': text } },
    });

  it('follows what the caller may see', async () => {
    for (const name of ['first', 'second', 'hidden']) await newProject(stack.admin, name);
    await grant('first', 'fay');
    const stream = await watch(await stack.certified('fay'), PROJECTS);
    expect(await stream.next()).toMatchObject({ type: 'ADDED', object: { kind: 'Project' } });

    await describeAs('hidden', 'not for fay');
    await grant('second', 'fay');
    expect(await next(stream, 1)).toEqual(['ADDED second']);
    await describeAs('second', 'for fay');
    expect(await next(stream, 1)).toEqual(['MODIFIED second']);
    await stack.admin.delete(`${roleBindings('second')}/fay`);
    expect(await next(stream, 1)).toEqual(['DELETED second']);
    await describeAs('second', 'no longer for fay');
    await stack.admin.delete(`${PROJECTS}/first`);
    await eventually(() => stream.events.map(brief).includes('DELETED first'));
    expect(JSON.stringify(stream.events)).not.toMatch(/hidden|no longer/);
  });

  it('catches up on the permissions that changed while the caller was disconnected', async () => {
    for (const name of ['kept', 'gained', 'lost', 'left']) await newProject(stack.admin, name);
    await stack.admin.create(GROUPS, { metadata: { name: 'crew' }, users: ['gus'] });
    await Promise.all([grant('kept', 'gus'), grant('lost', 'gus'), grant('left', 'crew', 'Group')]);
    const gus = await stack.user('gus');
    const from = await versionOf(gus, PROJECTS);

    await describeAs('kept', 'changed');
    await grant('gained', 'gus');
    await stack.admin.delete(`${roleBindings('lost')}/gus`);
    await describeAs('lost', 'not for gus');
    await stack.admin.patch(`${GROUPS}/crew`, { users: [] });

    const stream = await watch(gus, `${PROJECTS}?resourceVersion=${from}`);
    expect((await next(stream, 4)).sort()).toEqual([
      'ADDED gained',
      'DELETED left',
      'DELETED lost',
      'MODIFIED kept',
    ]);
    expect(JSON.stringify(stream.events)).not.toContain('not for gus');
  });
});

it("lets @kubernetes/client-node's informer miss nothing across a restart of its gateway", async () => {
  const project = await newProject(stack.admin);
  const gateway = await stack.serve('gateway');
  const config = new KubeConfig();
  config.loadFromFile(await stack.admin.at(gateway.url).kubeconfig());
  const labelSelector = 'followed';
  const list = () =>
    config.makeApiClient(RbacAuthorizationV1Api).listRoleBindingForAllNamespaces({ labelSelector });
  const informer = makeInformer(config, `${RBAC}/rolebindings`, list, labelSelector);
  const seen = [];
  for (const verb of ['add', 'update', 'delete'])
    informer.on(verb, ({ metadata }) => seen.push(`${verb} ${metadata.name}`));
  let following = true;
  // The library leaves it to its user to start again, and reports its own stop as an error too.
  informer.on('error', () => setTimeout(() => following && informer.start().catch(() => undefined), 200));
  opened.push({ close: () => ((following = false), informer.stop()) });
  const bind = (name) =>
    stack.admin.create(roleBindings(project), {
      ...binding(name, 'view', name),
      metadata: { name, labels: { followed: '' } },
    });

  await bind('listed');
  await informer.start();
  await bind('before');
  await eventually(() => seen.length === 2);
  await gateway.process.stop();
  await bind('fleeting');
  await stack.admin.delete(`${roleBindings(project)}/fleeting`);
  await stack.admin.patch(`${roleBindings(project)}/before`, { subjects: [] });
  await stack.admin.delete(`${roleBindings(project)}/listed`);
  await gateway.process.start();
  await bind('after');

  await eventually(() => seen.includes('add after'));
  expect(seen).toEqual([
    'add listed',
    'add before',
    'add fleeting',
    'delete fleeting',
    'update before',
    'delete listed',
    'add after',
  ]);
});
