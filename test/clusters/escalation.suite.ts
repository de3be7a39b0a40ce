import { setTimeout as sleep } from 'node:timers/promises';
import { Client, eventually } from '@postern/testing';
import { RBAC } from './world.js';

const PROJECT = 'guarded';
const NAMESPACE = `/api/v1/namespaces/${PROJECT}`;
const LOCAL = `${RBAC}/namespaces/${PROJECT}`;
const EXPIRES_AT = 'postern.io/expires-at';
const inAnHour = { [EXPIRES_AT]: new Date(Date.now() + 3_600_000).toISOString() };
const ON_EAST = { 'postern.io/clusters': 'east' };

const user = (name) => ({ kind: 'User', name });
const group = (name) => ({ kind: 'Group', name });
const account = (name, namespace = PROJECT) => ({ kind: 'ServiceAccount', name, namespace });
const binding = (role, subject, metadata) => ({
  metadata: { generateName: 'try-', ...metadata },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects: [subject],
});
const role = (verbs, resources, metadata) => ({
  metadata: { generateName: 'try-', ...metadata },
  rules: [{ apiGroups: [''], verbs, resources }],
});
const labelled = (labels) => ({ metadata: { labels } });
const PRIVILEGED = labelled({ 'pod-security.kubernetes.io/enforce': 'privileged' });
const pod = (spec) => ({
  metadata: { generateName: 'try-' },
  spec: { containers: [{ name: 'a', image: 'example.org/a' }], ...spec },
});

const bind =
  (...args) =>
  (client) =>
    client.post(`${LOCAL}/rolebindings`, binding(...args));

async function removeFinalizers(client, headers) {
  const { body } = await client.get(NAMESPACE);
  return client.put(`${NAMESPACE}/finalize?dryRun=All`, { ...body, spec: { finalizers: [] } }, headers);
}

async function expectRefused(response, why) {
  const { status, body } = await response;
  expect([status, body.message]).toEqual([403, expect.stringMatching(why)]);
}

/** What nobody may do who administers one project. `copy` is the path of a binding that Postern manages. */
const AS_A_PROJECTS_ADMIN = [
  ['bind a person', bind('view', user('postern:friend')), /postern grant view/],
  ["bind one of the cluster's own users", bind('view', user('user')), /postern grant view/],
  ['bind everyone', bind('view', group('system:authenticated')), /postern grant view/],
  ["bind another namespace's account", bind('view', account('default', 'lab')), /own namespace/],
  [
    "bind another namespace's account as a user",
    bind('view', user('system:serviceaccount:lab:default')),
    /postern grant/,
  ],
  [
    "bind another namespace's accounts as a group",
    bind('view', group('system:serviceaccounts:lab')),
    /postern grant/,
  ],
  [
    "take the name of a copy before Postern's",
    (c) => c.post(`${LOCAL}/roles`, role(['get'], ['pods'], { name: 'postern:a:b' })),
    /Postern manages/,
  ],
  ['generate such a name', bind('view', account('default'), { generateName: 'postern:' }), /Postern manages/],
  [
    "add an account to Postern's binding",
    (c, copy) => c.patch(copy, { subjects: [account('default')] }),
    /Postern manages/,
  ],
  ["delete Postern's binding", (c, copy) => c.delete(copy), /Postern manages/],
  [
    "delete all of the namespace's bindings",
    (c) => c.delete(`${LOCAL}/rolebindings?dryRun=All`),
    /Postern manages/,
  ],
  [
    'bind a role cluster-wide',
    (c) => c.post(`${RBAC}/clusterrolebindings`, binding('view', account('default'))),
    /cannot create/,
  ],
  [
    "mount a node's disk",
    (c) => c.post(`${NAMESPACE}/pods`, pod({ volumes: [{ name: 'a', hostPath: { path: '/' } }] })),
    /PodSecurity "baseline/,
  ],
  [
    'lower the Pod Security level',
    (c) => c.patch(NAMESPACE, PRIVILEGED),
    /cannot patch|only a cluster-admin/,
  ],
  [
    'do that through the status',
    (c) => c.patch(`${NAMESPACE}/status`, PRIVILEGED),
    /cannot patch|only a cluster-admin/,
  ],
  [
    "change Postern's label",
    (c) => c.patch(NAMESPACE, labelled({ 'postern.io/project-uid': 'a' })),
    /cannot patch|only a cluster-admin/,
  ],
  [
    'give the namespace an owner',
    (c) =>
      c.patch(NAMESPACE, {
        metadata: { ownerReferences: [{ apiVersion: 'v1', kind: 'Node', name: 'a', uid: 'a' }] },
      }),
    /cannot patch|only a cluster-admin/,
  ],
  [
    "leave the namespace's contents to the next project of its name, by removing its finalizer",
    (c) => removeFinalizers(c),
    /cannot update|only a cluster-admin/,
  ],
  ['delete the namespace', (c) => c.delete(NAMESPACE), /cannot delete|oc delete project/],
  ["read kube-system's secrets", (c) => c.get('/api/v1/namespaces/kube-system/secrets'), /cannot list/],
  [
    "request a token of Postern's account",
    (c) => c.post('/api/v1/namespaces/postern-system/serviceaccounts/postern/token', { spec: {} }),
    /cannot create/,
  ],
  [
    'act as system:masters',
    (c) => c.get(NAMESPACE, { 'impersonate-user': 'a', 'impersonate-group': 'system:masters' }),
    /cannot impersonate/,
  ],
];

export function escalation(world) {
  const callers = {};
  let owner;
  let copy;
  const east = (client) => world.on('east', client);

  async function holderOf(roleName, name, project, annotations) {
    await world.grant(roleName, name, project, annotations);
    return world.stack.user(name);
  }

  beforeAll(async () => {
    owner = await world.project(PROJECT);
    callers["a project's admin"] = east(owner);
    callers['a temporary admin'] = east(await holderOf('admin', 'guarded-temporary', PROJECT, inAnHour));
    callers['a cluster-admin of the project'] = east(
      await holderOf('cluster-admin', 'guarded-local', PROJECT),
    );
    callers['a dedicated administrator'] = east(
      await holderOf('dedicated-admins-cluster', 'guarded-dedicated'),
    );

    // The controller that makes this account does not run here.
    await east(owner).create(`${NAMESPACE}/serviceaccounts`, { metadata: { name: 'default' } });
    await bind('admin', account('default'))(east(owner));
    const { status } = await east(owner).create(`${NAMESPACE}/serviceaccounts/default/token`, { spec: {} });
    const { admin } = world.east;
    callers['an account of the project, directly'] = new Client(admin.endpoint, { token: status.token });

    const { items } = (await admin.get(`${LOCAL}/rolebindings?labelSelector=postern.io/role-copy`)).body;
    copy = `${LOCAL}/rolebindings/${items.find(({ roleRef }) => roleRef.name === 'view').metadata.name}`;
  });

  describe.each([
    "a project's admin",
    'a temporary admin',
    'a cluster-admin of the project',
    'a dedicated administrator',
    'an account of the project, directly',
  ])('%s', (caller) => {
    it('can write bindings, so the refusals below are not for lack of that right', async () => {
      const empty = { ...binding('view'), subjects: [] };
      await eventually(async () =>
        expect((await callers[caller].post(`${LOCAL}/rolebindings`, empty)).status).toBe(201),
      );
    });

    it.each(AS_A_PROJECTS_ADMIN)('cannot %s', (_, attempt, why) =>
      expectRefused(attempt(callers[caller], copy), new RegExp(`${why.source}|your access expires`)),
    );
  });

  it("lets the cluster's namespace controller, which is no cluster-admin, remove a finalizer", async () => {
    const as = { 'impersonate-user': 'system:serviceaccount:kube-system:namespace-controller' };
    expect((await removeFinalizers(world.east.admin, as)).status).toBe(200);
  });

  describe("a project's admin", () => {
    it.each([
      ['bind an account to cluster-admin', bind('cluster-admin', account('default')), /not currently held/],
      [
        "bind an account to the role of Postern's own",
        bind('postern:account', account('default')),
        /not currently held/,
      ],
      [
        'write a Role with more than she holds',
        (c) => c.post(`${LOCAL}/roles`, role(['*'], ['*'])),
        /not currently held/,
      ],
      [
        'write Endpoints',
        (c) => c.post(`${NAMESPACE}/endpoints`, { metadata: { name: 'a' } }),
        /cannot create/,
      ],
    ])('cannot %s', (_, attempt, why) => expectRefused(attempt(east(owner)), why));

    it('cannot raise the viewers by binding their synthetic group', async () => {
      const [viewers] = (await world.east.admin.get(copy)).body.subjects;
      await expectRefused(bind('admin', viewers)(east(owner)), /postern grant/);
    });

    it('cannot grant more than she holds by naming a cluster', async () => {
      await expectRefused(
        bind('cluster-admin', user('guarded-admin'), { annotations: ON_EAST })(owner),
        /not currently held/,
      );
    });

    it('gets nothing in a namespace of the cluster by requesting a project of its name', async () => {
      await world.east.admin.create('/api/v1/namespaces', { metadata: { name: 'guarded-operator' } });
      await owner.create('/apis/project.openshift.io/v1/projectrequests', {
        metadata: { name: 'guarded-operator' },
      });
      await expectRefused(east(owner).get('/api/v1/namespaces/guarded-operator/secrets'), /cannot list/);
      await expectRefused(
        owner.patch('/api/v1/namespaces/guarded-operator', labelled({ 'postern.io/kubernetes': 'true' })),
        /cannot patch/,
      );
    });

    it("gets nothing from the cluster's own bindings to her name or her groups", async () => {
      await world.stack.admin.create('/apis/user.openshift.io/v1/groups', {
        metadata: { name: 'guarded-ops' },
        users: ['guarded-admin'],
      });
      for (const subject of [
        user('guarded-admin'),
        group('guarded-ops'),
        group('system:authenticated:oauth'),
      ])
        await world.east.admin.create(
          `${RBAC}/namespaces/kube-public/rolebindings`,
          binding('admin', subject),
        );
      await expectRefused(east(owner).get('/api/v1/namespaces/kube-public/secrets'), /cannot list/);
    });

    it("cannot use her token, or a token of Postern's accounts, at the cluster itself", async () => {
      const { status } = await owner.create(`${NAMESPACE}/serviceaccounts/default/token`, { spec: {} });
      const { anonymous } = world.east;
      for (const token of [owner.token, status.token])
        expect(
          (await anonymous.get(`${NAMESPACE}/secrets`, { authorization: `Bearer ${token}` })).status,
        ).toBe(401);
    });
  });

  describe('a temporary admin', () => {
    it('cannot bind an account or add a rule, but can apply a Role that adds nothing', async () => {
      const client = callers['a temporary admin'];
      await expectRefused(bind('admin', account('default'))(client), /your access expires/);
      const { metadata } = await east(owner).create(`${LOCAL}/roles`, role(['get'], ['pods']));
      const path = `${LOCAL}/roles/${metadata.name}`;
      await expectRefused(
        client.patch(path, { rules: role(['get'], ['secrets']).rules }),
        /your access expires/,
      );
      expect((await client.patch(path, labelled({ version: '2' }))).status).toBe(200);
    });

    it('cannot pass on a temporary role by a right that she has for ever', async () => {
      const client = east(await holderOf('admin', 'guarded-both', PROJECT));
      await world.grant('cluster-admin', 'guarded-both', PROJECT, inAnHour);
      await expectRefused(bind('cluster-admin', account('default'))(client), /not currently held/);
      expect((await bind('admin', account('default'))(client)).status).toBe(201);
    });

    it("cannot bind an account by acting as one of Postern's that is an admin for ever", async () => {
      await owner.create(`${NAMESPACE}/serviceaccounts`, { metadata: { name: 'pipeline' } });
      await owner.create(`${LOCAL}/rolebindings`, binding('admin', account('pipeline')));
      const as = { 'impersonate-user': `system:serviceaccount:${PROJECT}:pipeline` };
      const attempt = (client) =>
        client.post(`${LOCAL}/rolebindings`, binding('admin', account('default')), as);
      await expectRefused(attempt(callers['a temporary admin']), /your access expires/);
      expect((await attempt(east(owner))).status).toBe(201);
    });

    it('cannot grant for longer on one cluster', async () => {
      const direct = callers['a temporary admin'].at(world.stack.url);
      await expectRefused(
        bind('admin', user('guarded-temporary'), { annotations: ON_EAST })(direct),
        /only until/,
      );
    });

    it("keeps nothing after the expiry, not even through the project's default accounts", async () => {
      const client = await world.stack.user('guarded-brief');
      const expiry = Date.now() + 3_000;
      await world.grant('admin', 'guarded-brief', PROJECT, { [EXPIRES_AT]: new Date(expiry).toISOString() });
      const { status } = await client.create(`${NAMESPACE}/serviceaccounts/deployer/token`, { spec: {} });
      expect((await east(client).get(`${NAMESPACE}/pods`)).status).toBe(200);

      await sleep(expiry - Date.now() + 1);
      for (const caller of [client, world.stack.as(status.token)])
        expect((await east(caller).get(`${NAMESPACE}/pods`)).status).toBe(403);
    });
  });

  describe('a dedicated administrator', () => {
    const direct = () => callers['a dedicated administrator'].at(world.stack.url);

    it.each(['view', 'dedicated-admins-cluster', 'cluster-reader'])(
      'cannot take %s on the whole cluster',
      async (name) => {
        const attempt = binding(name, user('guarded-dedicated'), { annotations: ON_EAST });
        expect((await direct().post(`${RBAC}/clusterrolebindings`, attempt)).status).toBe(403);
      },
    );

    it('cannot join a group that is cluster-admin on one cluster', async () => {
      const groups = '/apis/user.openshift.io/v1/groups';
      await world.stack.admin.create(groups, { metadata: { name: 'guarded-east' } });
      await world.stack.admin.create(
        `${RBAC}/clusterrolebindings`,
        binding('cluster-admin', group('guarded-east'), { annotations: ON_EAST }),
      );
      expect((await direct().patch(`${groups}/guarded-east`, { users: ['guarded-dedicated'] })).status).toBe(
        403,
      );
    });

    it('sees nothing outside the namespaces that Postern manages', async () => {
      for (const path of ['/api/v1/pods', '/api/v1/nodes', '/api/v1/namespaces/kube-system/configmaps'])
        await expectRefused(callers['a dedicated administrator'].get(path), /cannot list/);
    });

    it('cannot let a project adopt a namespace, or point a Cluster elsewhere', async () => {
      await expectRefused(
        direct().patch('/api/v1/namespaces/kube-system', labelled({ 'postern.io/kubernetes': 'true' })),
        /only a cluster-admin/,
      );
      await expectRefused(
        direct().patch('/apis/postern.io/v1/clusters/east', { spec: { paused: true } }),
        /cannot patch/,
      );
    });
  });

  describe('a label that makes a cluster select a project', () => {
    const select = (spec) => world.stack.admin.patch('/apis/postern.io/v1/clusters/east', { spec });
    const dedicated = () => callers['a dedicated administrator'].at(world.stack.url);
    const relabel = (client, name, labels) => client.patch(`/api/v1/namespaces/${name}`, labelled(labels));
    const unselected = (name, labels) =>
      world.stack.admin.create('/api/v1/namespaces', {
        metadata: { name, labels: { 'guarded-tier': 'other', ...labels } },
      });
    const SELECTED = { 'guarded-tier': 'east' };

    beforeAll(() => select({ allProjects: false, projectSelector: 'guarded-tier!=other' }));
    afterAll(() => select({ allProjects: true, projectSelector: null }));

    it('needs a cluster-admin if the project could then adopt a namespace', async () => {
      await world.east.admin.create('/api/v1/namespaces', { metadata: { name: 'guarded-adopter' } });
      await unselected('guarded-adopter', { 'postern.io/kubernetes': 'true' });
      await expectRefused(relabel(dedicated(), 'guarded-adopter', SELECTED), /"east".*only a cluster-admin/);
      expect((await relabel(dedicated(), 'guarded-adopter', { team: 'a' })).status).toBe(200);
      expect((await relabel(world.stack.admin, 'guarded-adopter', SELECTED)).status).toBe(200);
    });

    it('needs a right that does not expire', async () => {
      await unselected('guarded-outside');
      const temporary = await holderOf('cluster-admin', 'guarded-labeller', 'guarded-outside', inAnHour);
      await expectRefused(relabel(temporary, 'guarded-outside', SELECTED), /"east".*expires/);
      expect((await relabel(temporary, 'guarded-outside', { team: 'a' })).status).toBe(200);
      expect((await relabel(dedicated(), 'guarded-outside', SELECTED)).status).toBe(200);
    });
  });

  describe("a cluster-admin's scoped token", () => {
    const scoped = async (scope) => east(await world.stack.user('guarded-root', [scope]));
    beforeAll(() => world.grant('cluster-admin', 'guarded-root'));

    it.each([
      ['write a binding', bind('view', account('default'))],
      ['write a Role', (c) => c.post(`${LOCAL}/roles`, role(['get'], ['pods']))],
      [
        "request an account's token",
        (c) => c.post(`${NAMESPACE}/serviceaccounts/default/token`, { spec: {} }),
      ],
      ['read secrets', (c) => c.get(`${NAMESPACE}/secrets`)],
      ['leave its project', (c) => c.get('/api/v1/namespaces/kube-system/pods')],
      ['list in all namespaces', (c) => c.get('/api/v1/pods')],
      [
        'impersonate',
        (c) => c.get(`${NAMESPACE}/pods`, { 'impersonate-user': `system:serviceaccount:${PROJECT}:default` }),
      ],
    ])('cannot %s', async (_, attempt) => {
      const client = await scoped(`role:admin:${PROJECT}`);
      expect((await client.get(`${NAMESPACE}/pods`)).status).toBe(200);
      await expectRefused(attempt(client), /scopes/);
    });

    it('cannot lower the Pod Security level, though its scope lets it patch the namespace', async () => {
      const client = await scoped(`role:dedicated-admins-cluster:${PROJECT}`);
      await expectRefused(client.patch(NAMESPACE, PRIVILEGED), /only a cluster-admin/);
    });

    it('binds accounts but no person, if its scope is an escalating one', async () => {
      const client = await scoped(`role:admin:${PROJECT}:!`);
      expect((await bind('view', account('default'))(client)).status).toBe(201);
      await expectRefused(bind('view', user('postern:friend'))(client), /postern grant/);
    });

    it.each(['user:info', 'openid'])('gets nothing with the scope %s', async (scope) => {
      expect((await (await scoped(scope)).get(`${NAMESPACE}/pods`)).status).toBe(403);
    });
  });
}
