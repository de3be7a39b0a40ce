import { eventually } from '@postern/testing';
import {
  PROJECTS,
  PROJECT_REQUESTS,
  RBAC,
  account,
  binding,
  create,
  group,
  may,
  namesIn,
} from './objects.js';
import { newProject, outcomeOf, pathOf, post, read, role, rule, user } from './objects.js';

export function projects(stack) {
  const request = (client, name, query = '') => client.post(PROJECT_REQUESTS + query, { metadata: { name } });
  const bindingsIn = (project) => namesIn(stack.admin, `${RBAC}/namespaces/${project}/rolebindings`);
  const STANDARD = [
    'dedicated-admins-project',
    'system:deployers',
    'system:image-builders',
    'system:image-pullers',
  ];
  const TWENTY = Array.from({ length: 20 }, (_, index) => `p${index}`);
  let una, vic;

  async function remove(client, name) {
    expect((await client.delete(`${PROJECTS}/${name}`)).body).toMatchObject({
      kind: 'Status',
      status: 'Success',
    });
    await eventually(async () => (await stack.admin.get(`${PROJECTS}/${name}`)).status === 404);
  }

  beforeAll(async () => {
    [una, vic] = [await stack.user('una'), await stack.user('vic')];
  });

  it('a project works on the line after its request', async () => {
    for (const name of TWENTY) {
      await newProject(una, name);
      const [listed, secrets, token] = await Promise.all([
        namesIn(una, PROJECTS),
        namesIn(una, `/api/v1/namespaces/${name}/secrets`),
        una.post(`/api/v1/namespaces/${name}/serviceaccounts/default/token`, {}),
      ]);
      expect([listed.includes(name), secrets.length, token.status]).toEqual([true, 9, 201]);
    }
  }, 240_000);

  it("a list holds what the caller and the token's scopes may see", async () => {
    const listedWith = async (...scopes) => namesIn(await stack.user('una', scopes), PROJECTS);
    expect(await listedWith('user:list-projects')).toEqual(TWENTY.toSorted());
    expect(await listedWith('user:list-scoped-projects', 'role:view:p2')).toEqual(['p2']);
    await expect(listedWith('user:info')).rejects.toThrow('403');
    expect(await namesIn(vic, PROJECTS)).toEqual([]);
    expect([(await vic.get(`${PROJECTS}/p2`)).status, (await vic.get(`${PROJECTS}/absent`)).status]).toEqual([
      403, 403,
    ]);
  });

  it('a watch follows access as it is granted and revoked', async () => {
    const watch = await vic.watch(PROJECTS);
    const grant = binding('p3/vic', 'view', user('vic'));
    await create(una, grant);
    expect(await watch.next()).toMatchObject({ type: 'ADDED', object: { metadata: { name: 'p3' } } });
    await una.delete(pathOf(grant));
    expect(await watch.next()).toMatchObject({ type: 'DELETED', object: { metadata: { name: 'p3' } } });
    watch.close();
  });

  it('a request is one append, and keeps none of its own labels', async () => {
    const project = await vic.create(PROJECT_REQUESTS, {
      metadata: {
        name: 'farm',
        labels: { trusted: 'yes' },
        annotations: { 'openshift.io/requester': 'una' },
      },
      description: 'Hens',
    });
    expect(project).toMatchObject({ kind: 'Project', status: { phase: 'Active' } });
    expect(project.metadata.labels).toEqual({ 'kubernetes.io/metadata.name': 'farm' });
    expect(project.metadata.annotations).toEqual({
      'openshift.io/display-name': 'farm',
      'openshift.io/description': 'Hens',
      'openshift.io/requester': 'vic',
    });
    const appended = await stack.sql(
      `select event::json ->> 'type' as type from log.events
       where position between $1 and (select append_end from log.events where position = $1) order by position`,
      [project.metadata.resourceVersion],
    );
    expect(appended.map(({ type }) => type)).toEqual([
      'project.created',
      ...Array(5).fill('role-binding.created'),
    ]);
  });

  it.each([
    ['kube', '403 .*cannot request a project with the name "kube"'],
    ['openshift-mine', '403 .*cannot request a project starting with "openshift-"'],
    ['dedicated-reader', '403 '],
    ['farm', '409 project.project.openshift.io "farm" already exists'],
    ['a', '422 '],
    ['Farm', '422 '],
  ])('a request for %s is %s', async (name, outcome) => {
    expect(outcomeOf(await request(stack.admin, name))).toMatch(new RegExp(`^${outcome}`));
  });

  it('of two requests for one name, one wins and the other gains nothing', async () => {
    const answers = await Promise.all([una, vic].map((client) => request(client, 'race')));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409]);
    const admins = await Promise.all([una, vic].map((client) => may(client, 'get secrets in race')));
    expect(admins).toEqual(answers.map(({ status }) => status === 201));
  });

  it('a dry run creates nothing', async () => {
    expect((await request(vic, 'dry', '?dryRun=All')).status).toBe(201);
    expect((await stack.admin.get(`${PROJECTS}/dry`)).status).toBe(404);
  });

  it('only those who logged in may request', async () => {
    const machine = await stack.certified('machine');
    const refusal = '403 You may not request a new project via this API.';
    expect([
      outcomeOf(await machine.get(PROJECT_REQUESTS)),
      outcomeOf(await request(machine, 'mine')),
    ]).toEqual([refusal, refusal]);
    expect(await read(vic, PROJECT_REQUESTS)).toMatchObject({ kind: 'Status', status: 'Success' });
  });

  it("an administrator's own project has no admin binding, and its state is the server's", async () => {
    await stack.admin.create(PROJECTS, { metadata: { name: 'plain' }, status: { phase: 'Terminating' } });
    await stack.admin.create('/api/v1/namespaces', { metadata: { name: 'openshift-tools' } });
    await stack.admin.patch('/api/v1/namespaces/plain', { status: { phase: 'Terminating' } });
    expect((await read(stack.admin, `${PROJECTS}/plain`)).status.phase).toBe('Active');
    expect([await bindingsIn('plain'), await bindingsIn('openshift-tools')]).toEqual([
      STANDARD,
      STANDARD.slice(1),
    ]);
  });

  it('its admin changes the display name and description, and nothing else', async () => {
    const annotate = async (annotations) =>
      outcomeOf(await vic.patch(`${PROJECTS}/farm`, { metadata: { annotations } }));
    expect(
      await annotate({ 'openshift.io/display-name': 'The farm', 'openshift.io/description': null }),
    ).toBe(200);
    expect(await annotate({ 'openshift.io/requester': 'una' })).toMatch(/^422 .*field is immutable/);
    expect((await vic.patch('/api/v1/namespaces/farm', { metadata: { labels: { a: 'b' } } })).status).toBe(
      403,
    );
    expect((await read(vic, '/api/v1/namespaces/farm')).metadata.annotations).toEqual({
      'openshift.io/display-name': 'The farm',
      'openshift.io/requester': 'vic',
    });
  });

  it('a deleted standard binding returns, and an emptied one stays empty', async () => {
    const path = (name) => `${RBAC}/namespaces/farm/rolebindings/${name}`;
    await vic.patch(path('system:deployers'), { subjects: null });
    await vic.delete(path('system:image-pullers'));
    await eventually(async () => (await vic.get(path('system:image-pullers'))).status === 200);
    expect((await read(vic, path('system:deployers'))).subjects).toEqual([]);
  });

  it.each(['default', 'kube-system', 'openshift-config', 'dedicated-admin', 'dedicated-reader'])(
    '%s cannot be deleted',
    async (name) => {
      expect(outcomeOf(await stack.admin.delete(`${PROJECTS}/${name}`))).toMatch(
        /^403 .*this namespace may not be deleted$/,
      );
    },
  );

  it('a project created again inherits nothing', async () => {
    const inside = (kind) => ({ apiVersion: 'v1', kind, metadata: { name: 'left', namespace: 'p4' } });
    const route = { ...inside('Route'), apiVersion: 'route.openshift.io/v1', spec: { to: { name: 'web' } } };
    const contents = [
      role('p4/left', [rule('get', 'pods')]),
      binding('p4/left', 'admin', user('wes')),
      route,
    ];
    contents.push(...['Secret', 'ConfigMap', 'ServiceAccount'].map(inside));
    await create(una, ...contents);
    const { status } = await una.create('/api/v1/namespaces/p4/serviceaccounts/default/token', {});

    await remove(una, 'p4');
    expect((await post(stack.admin, inside('ConfigMap'))).status).toBe(404);
    await newProject(vic, 'p4');
    for (const object of contents) expect((await vic.get(pathOf(object))).status).toBe(404);
    expect(await may(una, 'list pods in p4')).toBe(false);
    expect((await stack.as(status.token).get('/version')).status).toBe(401);
  });

  it.each([
    ['p5', binding('p5-bot', 'view', account('bot', 'p5'))],
    ['p6', binding('p0/p6-accounts', 'edit', group('system:serviceaccounts:p6'))],
    ['p7', binding('p0/p7-bot', 'edit', user('system:serviceaccount:p7:bot'))],
  ])('%s cannot be taken over while a binding elsewhere names its accounts', async (name, grant) => {
    await create(stack.admin, grant);
    await remove(una, name);
    expect(outcomeOf(await request(vic, name))).toMatch(
      /^403 .*a binding elsewhere still names this project's service accounts/,
    );
    // She could create the bindings in p0 herself.
    expect((await request(una, name, '?dryRun=All')).status).toBe(grant.metadata.namespace ? 201 : 403);
    await stack.admin.delete(pathOf(grant));
    expect((await request(vic, name)).status).toBe(201);
  });
}
