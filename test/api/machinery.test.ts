import { readFileSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { LIMITS } from '@postern/api';
import { DAY_MS, ensureAuthority, issueClientCertificate } from '@postern/pki';
import { dataFiles } from '@postern/settings';
import { Client, eventually, useStack } from '@postern/testing';
import { controlCharacters } from './control-characters.suite.js';
import {
  binding,
  configMap,
  configMaps,
  GROUPS,
  lastWrite,
  namesOf,
  newProject,
  PROJECTS,
  RBAC,
} from './objects.js';
import { roleBindings, secret, secrets, TABLE } from './objects.js';
import { pythonClient } from './python-client.suite.js';

let otherAuthority;
const stack = useStack({
  async env({ directory }) {
    otherAuthority = await newAuthority(directory);
    return { POSTERN_CLIENT_CA_FILE: otherAuthority.caCertificate };
  },
});

async function newAuthority(directory) {
  const files = dataFiles(await mkdtemp(join(directory, 'authority-')));
  await ensureAuthority(files);
  return files;
}

const agent = new Agent({ keepAlive: true, maxSockets: 8 });
let admin;
beforeAll(() => void (admin = new Client({ ...stack.admin.endpoint, agent }, stack.admin.credentials)));
afterAll(() => agent.destroy());

const ofType = (type) => ({ 'content-type': type });
const refusal = (code, reason, message = '') => ({
  status: code,
  body: { kind: 'Status', status: 'Failure', code, reason, message: expect.stringContaining(message) },
});

/** Runs each test of a block in a project of its own. */
function inNewProject() {
  const place = { project: '', path: '' };
  beforeEach(async () => {
    place.project = await newProject(admin);
    place.path = configMaps(place.project);
  });
  return place;
}

describe('writes', () => {
  const here = inNewProject();

  it('create an object once, with what only the server may set', async () => {
    const chosen = { name: 'a', uid: 'chosen', creationTimestamp: '2001-01-01T00:00:00Z' };
    const { status, body } = await admin.post(here.path, { metadata: chosen, data: { a: '1' } });
    expect([status, body.metadata.resourceVersion]).toEqual([201, String(await lastWrite(stack))]);
    expect(JSON.stringify(body)).not.toMatch(/chosen|2001-01/);
    expect((await admin.get(`${here.path}/a`)).body).toEqual(body);
    expect(await admin.post(here.path, configMap('a'))).toMatchObject(
      refusal(409, 'AlreadyExists', 'configmaps "a" already exists'),
    );
  });

  it('generate names', async () => {
    const create = async () =>
      (await admin.create(here.path, { metadata: { generateName: 'job-' } })).metadata.name;
    const names = await Promise.all([create(), create(), create()]);
    expect([...new Set(names)]).toEqual(Array(3).fill(expect.stringMatching(/^job-[a-z0-9]{5}$/)));
  });

  it('let one of several updates from the same version win', async () => {
    const object = await admin.create(here.path, configMap('a'));
    const answers = await Promise.all(
      ['1', '2', '3', '4'].map((a) => admin.put(`${here.path}/a`, { ...object, data: { a } })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    expect((await admin.get(`${here.path}/a`)).body).toEqual(
      answers.find(({ status }) => status === 200).body,
    );
  });

  it('lose none of several patches', async () => {
    await admin.create(here.path, configMap('a'));
    await Promise.all(
      ['w', 'x', 'y', 'z'].map((key) => admin.patch(`${here.path}/a`, { data: { [key]: '1' } })),
    );
    expect((await admin.get(`${here.path}/a`)).body.data).toEqual({ w: '1', x: '1', y: '1', z: '1' });
  });

  it.each([
    [
      'json-patch',
      [
        { op: 'add', path: '/imagePullSecrets/-', value: { name: 'c' } },
        { op: 'remove', path: '/metadata/finalizers/0' },
      ],
      ['b', 'c'],
      undefined,
    ],
    [
      'merge-patch',
      { imagePullSecrets: [{ name: 'c' }], metadata: { finalizers: ['example.org/y'] } },
      ['c'],
      ['example.org/y'],
    ],
    [
      'strategic-merge-patch',
      { imagePullSecrets: [{ name: 'c' }], metadata: { finalizers: ['example.org/y'] } },
      ['c'],
      ['example.org/x', 'example.org/y'],
    ],
  ])('apply a %s', async (type, patch, pullSecrets, finalizers) => {
    const accounts = `/api/v1/namespaces/${here.project}/serviceaccounts`;
    await admin.create(accounts, {
      metadata: { name: 'a', finalizers: ['example.org/x'] },
      imagePullSecrets: [{ name: 'b' }],
    });
    const { body } = await admin.patch(`${accounts}/a`, patch, ofType(`application/${type}+json`));
    expect(
      body.imagePullSecrets.map(({ name }) => name).filter((name) => !name.includes('dockercfg')),
    ).toEqual(pullSecrets);
    expect(body.metadata.finalizers?.toSorted()).toEqual(finalizers);
  });

  it('append nothing when nothing changes, in a dry run, or when refused', async () => {
    const object = await admin.create(here.path, configMap('a', { a: '1' }));
    const key = await admin.create(secrets(here.project), secret('key', { a: '1' }));
    const head = await lastWrite(stack);
    const answers = [
      await admin.put(`${here.path}/a`, object),
      await admin.patch(`${here.path}/a`, { data: { a: '1' } }),
      await admin.put(`${secrets(here.project)}/key`, key),
      await admin.post(`${here.path}?dryRun=All`, configMap('b')),
      await admin.patch(`${here.path}/a?dryRun=All`, { data: { a: '2' } }),
      await admin.delete(`${here.path}/a`, { dryRun: ['All'] }),
      await admin.delete(`${here.path}?dryRun=All`),
      await admin.post('/api/v1/namespaces?dryRun=All', { metadata: { name: 'imagined' } }),
      await admin.delete(`${here.path}/a?dryRun=true`),
      await admin.patch(
        `${here.path}/a`,
        [
          { op: 'remove', path: '/data/a' },
          { op: 'test', path: '/kind', value: 'x' },
        ],
        ofType('application/json-patch+json'),
      ),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 201, 200, 200, 200, 201, 422, 422]);
    expect([answers[0].body, answers[4].body.data]).toEqual([object, { a: '2' }]);
    expect(await lastWrite(stack)).toBe(head);
  });

  it('delete only if the preconditions hold', async () => {
    const { uid, resourceVersion } = (await admin.create(here.path, configMap('a'))).metadata;
    const remove = (preconditions) => admin.delete(`${here.path}/a`, { preconditions });
    expect(await remove({ uid: 'other' })).toMatchObject(refusal(409, 'Conflict', 'Precondition failed'));
    expect(await remove({ resourceVersion: '1' })).toMatchObject(refusal(409, 'Conflict'));
    expect((await remove({ uid, resourceVersion })).body).toMatchObject({
      status: 'Success',
      details: { uid },
    });
    expect(await remove({})).toMatchObject(refusal(404, 'NotFound', 'configmaps "a" not found'));
  });

  it('delete a selection in one project alone', async () => {
    await admin.create(configMaps('default'), configMap(here.project, {}, { old: 'yes' }));
    for (const [name, old] of [
      ['a', 'yes'],
      ['b', 'no'],
      ['c', 'yes'],
    ])
      await admin.create(here.path, configMap(name, {}, { old }));
    await admin.delete(`${here.path}?labelSelector=old%3Dyes`);
    expect(namesOf((await admin.get('/api/v1/configmaps?labelSelector=old')).body)).toEqual([
      here.project,
      'b',
    ]);
  });

  it('treat an unknown field as fieldValidation says', async () => {
    const post = (name, query) => admin.post(here.path + query, { ...configMap(name), dáta: {} });
    expect(await post('a', '?fieldValidation=Strict')).toMatchObject(
      refusal(400, 'BadRequest', 'unknown field "dáta"'),
    );
    expect((await post('b', '')).headers.warning).toBe(String.raw`299 - "unknown field \"d\\u00e1ta\""`);
    const ignored = await post('c', '?fieldValidation=Ignore');
    expect([ignored.status, ignored.headers.warning, ignored.body.dáta]).toEqual([201, undefined, undefined]);
  });

  it('read YAML as editors save it', async () => {
    const yaml = (name) => `metadata:\r\n  name: ${name}\r\ndata:\r\n  city: Köln\r\n`;
    const bodies = [Buffer.from(`\ufeff${yaml('a')}`), Buffer.from(`\ufeff${yaml('b')}`, 'utf16le')];
    for (const body of bodies)
      expect((await admin.post(here.path, body, ofType('application/yaml'))).body.data).toEqual({
        city: 'Köln',
      });
  });
});

describe('a request that cannot be served', () => {
  const path = configMaps('default');
  const aliases = `a: &a [x, x]\n${Array.from({ length: 30 }, (_, n) => `k${n}: &k${n} [*${n ? `k${n - 1}` : 'a'}, *${n ? `k${n - 1}` : 'a'}]`).join('\n')}`;
  beforeAll(() => admin.create(path, configMap('there')));

  it.each([
    ['broken JSON', ['POST', path, '{"metadata":'], 400, 'not valid JSON'],
    ['no body', ['POST', path], 400, 'must be an object'],
    ['another kind', ['POST', path, secret('a', {})], 400, 'does not match the expected kind'],
    [
      'another project',
      ['POST', path, { metadata: { name: 'a', namespace: 'openshift' } }],
      400,
      'does not match the namespace',
    ],
    ['another name', ['PUT', `${path}/there`, configMap('other')], 400, 'does not match the name'],
    ['a wrong type', ['POST', path, configMap('a', { port: 80 })], 400, 'data[port]'],
    ['a bad name', ['POST', path, configMap('Not_Valid')], 422, 'metadata.name'],
    [
      'a missing project',
      ['POST', configMaps('nowhere'), configMap('a')],
      404,
      'namespaces "nowhere" not found',
    ],
    ['an update of nothing', ['PUT', `${path}/missing`, configMap('missing')], 404, 'not found'],
    [
      'a removed version',
      ['GET', '/apis/rbac.authorization.k8s.io/v1beta1/clusterroles'],
      404,
      'could not find',
    ],
    ['a broken path', ['GET', '/api/v1/%zz'], 400, 'percent-encoding'],
    [
      'a NUL in a project',
      ['GET', `${configMaps('a%00b')}?resourceVersion=1&resourceVersionMatch=Exact`],
      400,
      'NUL',
    ],
    [
      'a kind that is not stored',
      ['POST', '/api/v1/namespaces/default/pods', { metadata: { name: 'a' } }],
      405,
      'does not store pods',
    ],
    ['a form', ['POST', path, new URLSearchParams({ a: '1' })], 415, 'application/json'],
    [
      'only protobuf accepted',
      ['GET', path, undefined, { accept: 'application/vnd.kubernetes.protobuf' }],
      406,
      'application/json',
    ],
    ['a field that cannot be selected', ['GET', `${path}?fieldSelector=data.a%3D1`], 400, 'not supported'],
    ['a made-up continue token', ['GET', `${path}?continue=abc`], 400, 'continue token'],
    ['a limit that is no number', ['GET', `${path}?limit=all`], 400, 'limit'],
    ['a future version', ['GET', `${path}?resourceVersion=999999999`], 410, 'ahead of the log'],
    ['deep nesting', ['POST', path, '['.repeat(100_000)], 400, 'nested'],
    ['multiplying YAML aliases', ['POST', path, aliases, ofType('application/yaml')], 400, 'alias'],
    [
      'a long selector',
      ['GET', `${path}?labelSelector=${'a'.repeat(LIMITS.selectorLength + 1)}`],
      400,
      'at most',
    ],
    ['a large body', ['POST', path, 'x'.repeat(LIMITS.bodyBytes + 1)], 413, 'larger than'],
  ])('gets a Status that names the cause: %s', async (_, request, code, message) => {
    expect(await admin.send(...request)).toMatchObject(refusal(code, expect.any(String), message));
  });
});

describe('lists', () => {
  const here = inNewProject();
  const create = (...names) =>
    Promise.all(names.map((name) => admin.create(here.path, configMap(name, { v: 'first' }, { name }))));

  it('are sorted, and selected by labels and fields', async () => {
    await create('c', 'a', 'b');
    const names = async (query) =>
      namesOf((await admin.get(`${here.path}?${new URLSearchParams(query)}`)).body);
    expect(await names({})).toEqual(['a', 'b', 'c']);
    expect(await names({ labelSelector: 'name in (a, c),!other' })).toEqual(['a', 'c']);
    expect(await names({ fieldSelector: 'metadata.name!=a' })).toEqual(['b', 'c']);
    expect(await names({ fieldSelector: 'metadata.name=a', labelSelector: 'name=b' })).toEqual([]);
  });

  it('show one snapshot on all their pages', async () => {
    await create('a', 'b', 'c', 'd', 'e');
    const whole = (await admin.get(here.path)).body;
    const first = (await admin.get(`${here.path}?limit=2`)).body;
    await admin.patch(`${here.path}/c`, { data: { v: 'second' } });
    await admin.delete(`${here.path}/d`);
    await admin.delete(`${here.path}/e`);
    await create('bb', 'e');
    const after = async ({ metadata }) =>
      (await admin.get(`${here.path}?limit=2&continue=${metadata.continue}`)).body;
    const second = await after(first);
    const third = await after(second);

    expect([...first.items, ...second.items, ...third.items]).toEqual(whole.items);
    expect(third.metadata).toEqual(whole.metadata);
    const exact = `${here.path}?resourceVersion=${whole.metadata.resourceVersion}&resourceVersionMatch=Exact`;
    expect((await admin.get(exact)).body).toEqual(whole);
  });

  it('come as Tables, with pages', async () => {
    await create('a', 'b');
    const { body } = await admin.get(`${here.path}?limit=1`, TABLE);
    expect(body.columnDefinitions.map(({ name }) => name)).toEqual(['Name', 'Data', 'Age']);
    expect(body).toMatchObject({
      metadata: { continue: expect.any(String) },
      rows: [{ cells: ['a', 1, expect.any(String)], object: { kind: 'PartialObjectMetadata' } }],
    });
  });

  it('are allowed by a rule with names only for one of those names', async () => {
    await create('a', 'b');
    const rules = [{ verbs: ['list'], apiGroups: [''], resources: ['configmaps'], resourceNames: ['a'] }];
    await admin.create(`${RBAC}/clusterroles`, { metadata: { name: 'only-a' }, rules });
    await admin.create(roleBindings(here.project), binding('ana', 'only-a', 'ana'));
    const ana = await stack.certified('ana');
    expect(namesOf((await ana.get(`${here.path}?fieldSelector=metadata.name%3Da`)).body)).toEqual(['a']);
    for (const query of ['', '?fieldSelector=metadata.name%3Db', '?fieldSelector=metadata.name!%3Da'])
      expect((await ana.get(here.path + query)).status).toBe(403);
  });

  it('and watches do not reach back to an earlier project of the same name', async () => {
    await create('former');
    const version = (await admin.get(here.path)).body.metadata.resourceVersion;
    await admin.delete(`${PROJECTS}/${here.project}`);
    await eventually(() => newProject(admin, here.project));
    await admin.create(roleBindings(here.project), binding('ben', 'admin', 'ben'));
    const ben = await stack.certified('ben');

    const exact = `?resourceVersion=${version}&resourceVersionMatch=Exact`;
    expect(namesOf((await admin.get(here.path + exact)).body)).toEqual(['former']);
    expect((await ben.get(here.path + exact)).status).toBe(410);
    expect(namesOf((await ben.get(PROJECTS + exact)).body)).toEqual([]);
    expect(await (await ben.watch(`${here.path}?resourceVersion=1`)).next()).toMatchObject({
      type: 'ERROR',
      object: { code: 410 },
    });
  });
});

it.each(['/api', '/apis', '/api/v1/namespaces/missing'])(
  'gives %s the bare type that oc 4.13 insists on',
  async (path) => {
    expect((await admin.get(path)).headers['content-type']).toBe('application/json');
  },
);

describe('sizes', () => {
  it('carry an object just under the limit to its owner, and its event to every service', async () => {
    const users = Array.from({ length: 3_100 }, (_, n) => String(n).padEnd(1_000, 'x'));
    const body = JSON.stringify({ metadata: { name: 'large' }, users }).padEnd(LIMITS.bodyBytes);
    const watch = await admin.watch(`${GROUPS}?fieldSelector=metadata.name%3Dlarge`);
    expect((await admin.create(GROUPS, body)).users).toEqual(users);
    expect((await watch.next()).object.users).toEqual(users);
    watch.close();
    const doubling = [{ op: 'copy', from: '/users', path: '/metadata/finalizers' }];
    expect(
      (await admin.patch(`${GROUPS}/large`, doubling, ofType('application/json-patch+json'))).status,
    ).toBe(413);
    expect((await admin.delete(`${GROUPS}/large`)).status).toBe(200);
  });

  it('carry a list of 50 MB from its owner', async () => {
    const path = secrets(await newProject(admin));
    const valueOf = (n) => String(n % 10).repeat(1_000_000);
    for (let n = 10; n < 48; n++) await admin.create(path, secret(`large-${n}`, { value: valueOf(n) }));
    const { text, body } = await admin.get(`${path}?fieldSelector=type%3DOpaque`);
    expect(text.length).toBeGreaterThan(50_000_000);
    expect(body.items.map(({ data }, at) => atob(data.value) === valueOf(10 + at))).toEqual(
      Array(38).fill(true),
    );
  });
});

describe('authentication', () => {
  const SELF = '/apis/authentication.k8s.io/v1/selfsubjectreviews';
  const whoIs = async (client, headers?) => (await client.post(SELF, {}, headers)).body.status.userInfo;
  const certificateFrom = async (files, user) =>
    stack.as(await issueClientCertificate(files, { user, groups: ['dev', 'ops'], lifetimeMs: DAY_MS }));

  it("reads a certificate's CN and Os, from Postern's authority or a configured one", async () => {
    for (const files of [stack.settings.files, otherAuthority])
      expect(await whoIs(await certificateFrom(files, 'Zoë'))).toEqual({
        username: 'Zoë',
        groups: ['dev', 'ops', 'system:authenticated'],
      });
  });

  it('gives a token its stored and virtual groups', async () => {
    await admin.create(GROUPS, { metadata: { name: 'crew' }, users: ['cleo'] });
    const { groups } = await whoIs(await stack.user('cleo'));
    expect(groups.toSorted()).toEqual(['crew', 'system:authenticated', 'system:authenticated:oauth']);
  });

  it('treats a caller without credentials as system:anonymous', async () => {
    expect((await stack.anonymous.get('/version')).status).toBe(200);
    expect(await stack.anonymous.get('/api/v1/nothing-here')).toMatchObject(
      refusal(403, 'Forbidden', 'User "system:anonymous"'),
    );
  });

  it('never treats invalid credentials as anonymous', async () => {
    const { token } = await stack.user('cleo');
    const foreign = await certificateFrom(await newAuthority(stack.site.directory), 'system:admin');
    const expired = await issueClientCertificate(stack.settings.files, {
      user: 'ana',
      groups: [],
      lifetimeMs: -1_000,
    });
    const answers = await Promise.all([
      foreign.get('/version'),
      stack.as({ ...foreign.credentials, token }).get('/version'),
      stack.as(expired).get('/version'),
      stack.as({ ...admin.credentials, token: 'wrong' }).get('/version'),
      ...[`Bearer ${token}x`, 'Bearer a.b.c', 'Bearer', `Basic ${btoa('ana:secret')}`, token].map(
        (authorization) => stack.anonymous.get('/version', { authorization }),
      ),
    ]);
    expect(answers.map(({ body }) => body.reason)).toEqual(answers.map(() => 'Unauthorized'));
  });

  it('lets a caller impersonate, and names both in the event', async () => {
    const headers = {
      'impersonate-user': 'dora',
      'impersonate-uid': '7',
      'impersonate-group': ['system:masters', 'a, b'],
      'impersonate-extra-acme.org%2fteam': 'night',
    };
    expect(await whoIs(admin, headers)).toEqual({
      username: 'dora',
      uid: '7',
      groups: ['system:masters', 'a, b', 'system:authenticated'],
      extra: { 'acme.org/team': ['night'] },
    });
    await admin.post(configMaps('default'), configMap('by-dora'), headers);
    const [{ event }] = await stack.sql(`select event from log.events where name = 'by-dora'`);
    expect(JSON.parse(event).data).toMatchObject({
      actor: { name: 'dora' },
      impersonator: { name: 'system:admin' },
    });
  });

  it('needs the right to every part of an impersonation', async () => {
    const rules = [
      { verbs: ['impersonate'], apiGroups: [''], resources: ['users'], resourceNames: ['dora'] },
    ];
    await admin.create(`${RBAC}/clusterroles`, { metadata: { name: 'be-dora' }, rules });
    await admin.create(`${RBAC}/clusterrolebindings`, binding('be-dora', 'be-dora', 'eve'));
    const eve = await stack.certified('eve');
    const asDora = { 'impersonate-user': 'dora' };
    const attempts = [
      asDora,
      { 'impersonate-user': 'ben' },
      { ...asDora, 'impersonate-group': 'system:masters' },
      { ...asDora, 'impersonate-uid': '7' },
      { 'impersonate-group': 'dev' },
    ];
    const answers = await Promise.all(attempts.map((headers) => eve.post(SELF, {}, headers)));
    expect(answers.map(({ status }) => status)).toEqual([201, 403, 403, 403, 400]);
  });
});

it.each([1, 2, 3, 4])(
  "answers SubjectAccessReviews as Kubernetes' own authorizer did for world %i",
  async (number) => {
    const world = JSON.parse(
      readFileSync(new URL(`../../libs/rbac/fixtures/world-${number}.json`, import.meta.url), 'utf8'),
    );
    for (const object of world.objects) {
      const { kind, metadata } = object;
      const place =
        kind === 'Namespace'
          ? '/api/v1'
          : RBAC + (metadata.namespace ? `/namespaces/${metadata.namespace}` : '');
      await admin.create(`${place}/${kind.toLowerCase()}s`, object);
    }
    const ours = await Promise.all(
      world.decisions.map(async ({ spec }) => {
        const { status } = await admin.create('/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec });
        return { spec, allowed: status.allowed };
      }),
    );
    expect(ours).toHaveLength(1000);
    expect(ours).toEqual(world.decisions);
  },
);

describe('the Python client', () => pythonClient(stack));
describe('control characters', () => controlCharacters(stack));
