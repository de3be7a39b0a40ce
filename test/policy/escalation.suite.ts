import {
  EXPIRES_AT,
  LEGACY,
  PROJECT_REQUESTS,
  RBAC,
  USERS,
  account,
  binding,
  create,
  group,
  may,
} from './objects.js';
import { newProject, outcomeOf, pathOf, post, role, rule, storedGroup, user } from './objects.js';

const NOT_HELD = 'not currently held';
const NO_VERB = 'is forbidden: User ".*" cannot';
const NOT_CONFERRABLE = 'could not create';
const EVERYTHING = [rule('*', '*', '*')];

const as = (name, groups) => (client) =>
  client.get('/version', { 'impersonate-user': name, ...(groups && { 'impersonate-group': groups }) });
const posting = (object) => (client) => post(client, object);
const patching = (path, patch) => (client) => client.patch(path, patch);
const tokenOf = (project, name) => (client) =>
  client.post(`/api/v1/namespaces/${project}/serviceaccounts/${name}/token`, {});
const identity = (name, fields) => ({
  providerName: 'corp',
  providerUserName: name,
  metadata: { name: `corp:${name}` },
  ...fields,
});

/** Each way in which someone might gain more than they hold. */
export function escalation(stack) {
  const clients = {};
  let bossUid;

  beforeAll(async () => {
    for (const name of ['owner', 'dana', 'temp', 'boss']) clients[name] = await stack.user(name);
    await stack.admin.patch(`${USERS}/groups/dedicated-admins`, { users: ['dana'] });
    await newProject(clients.owner, 'forge');
    await create(
      stack.admin,
      storedGroup('bosses', ['boss']),
      binding('bosses', 'cluster-admin', [
        group('bosses'),
        group('deputies'),
        user('boss'),
        user('heir'),
        account('ci', 'pipeline'),
      ]),
      binding('openshift-config/keepers', 'edit', group('keepers')),
      role('forge/docs', [rule('get', 'configmaps')]),
      binding('forge/docs', 'Role/docs', user('temp')),
      binding('forge/temp', 'admin', user('temp'), '2080'),
    );
    bossUid = (await clients.boss.get(`${USERS}/users/~`)).body.metadata.uid;
    await clients.dana.create(`${USERS}/identities`, identity('dana'));
  });

  const refuses = (who) => async (_, attempt, why) => {
    expect(String(outcomeOf(await attempt(clients[who])))).toMatch(new RegExp(`^403 .*${why}`));
  };

  const EITHER = [
    ['bind cluster-admin in the project', posting(binding('forge/up', 'cluster-admin', user('x'))), NOT_HELD],
    ['write a role with more', posting(role('forge/up', EVERYTHING)), NOT_HELD],
    ['add rules to a role', patching(pathOf(role('forge/docs')), { rules: EVERYTHING }), NOT_HELD],
    [
      'create a binding by PUT',
      (client) =>
        client.put(
          pathOf(role('forge/up')).replace('roles', 'rolebindings'),
          binding('forge/up', 'cluster-admin', user('x')),
        ),
      NOT_HELD,
    ],
    [
      'bind through the older API',
      (client) =>
        client.post(`${LEGACY}/namespaces/forge/rolebindings`, {
          metadata: { name: 'up' },
          roleRef: { name: 'cluster-admin' },
          userNames: ['x'],
        }),
      NOT_HELD,
    ],
    [
      'write a role through the older API',
      (client) =>
        client.post(`${LEGACY}/namespaces/forge/roles`, { metadata: { name: 'up' }, rules: EVERYTHING }),
      NOT_HELD,
    ],
    [
      'label a cluster role into admin',
      posting(
        role('up', [rule('get', 'pods')], {
          labels: { 'rbac.authorization.k8s.io/aggregate-to-admin': 'true' },
        }),
      ),
      NO_VERB,
    ],
    [
      'label cluster-admin into view',
      patching(`${RBAC}/clusterroles/cluster-admin`, {
        metadata: { labels: { 'rbac.authorization.k8s.io/aggregate-to-view': 'true' } },
      }),
      NO_VERB,
    ],
    ['impersonate an administrator', as('system:admin'), NO_VERB],
    [
      'impersonate a group along with an own account',
      as('system:serviceaccount:forge:default', 'system:masters'),
      NO_VERB,
    ],
    [
      "impersonate a controller's account",
      as('system:serviceaccount:openshift-infra:build-controller'),
      NO_VERB,
    ],
    ["request a controller's token", tokenOf('openshift-infra', 'build-controller'), NO_VERB],
    [
      "read a controller's secrets",
      (client) => client.get('/api/v1/namespaces/openshift-infra/secrets'),
      NO_VERB,
    ],
    [
      'mint a token for an administrator',
      (client) => client.post('/apis/oauth.openshift.io/v1/oauthaccesstokens', { userName: 'boss' }),
      NO_VERB,
    ],
    [
      'change the identity providers',
      patching('/apis/config.openshift.io/v1/oauths/cluster', { spec: {} }),
      NO_VERB,
    ],
    [
      "take the name of a privileged account's project",
      (client) => client.post(PROJECT_REQUESTS, { metadata: { name: 'pipeline' } }),
      'a binding elsewhere',
    ],
    [
      'create that namespace directly',
      (client) => client.post('/api/v1/namespaces', { metadata: { name: 'pipeline' } }),
      NO_VERB,
    ],
  ];

  it.each([
    ...EITHER,
    ['bind anything cluster-wide', posting(binding('up', 'view', user('owner'))), NO_VERB],
    ['bind in another project', posting(binding('default/up', 'view', user('owner'))), NO_VERB],
    ['join a group', patching(`${USERS}/groups/dedicated-admins`, { users: ['owner'] }), NO_VERB],
    ['create an identity', (client) => client.post(`${USERS}/identities`, identity('owner')), NO_VERB],
    ["request a dedicated administrator's token", tokenOf('dedicated-admin', 'default'), NO_VERB],
    [
      "take over the dedicated administrators' binding",
      patching(`${RBAC}/namespaces/forge/rolebindings/dedicated-admins-project`, {
        subjects: [user('owner')],
      }),
      'cluster-wide right',
    ],
    [
      'give that binding an owner',
      patching(`${RBAC}/namespaces/forge/rolebindings/dedicated-admins-project`, {
        metadata: { ownerReferences: [{ apiVersion: 'v1', kind: 'ConfigMap', name: 'x', uid: 'x' }] },
      }),
      'cluster-wide right',
    ],
    [
      'delete that binding',
      (client) => client.delete(`${RBAC}/namespaces/forge/rolebindings/dedicated-admins-project`),
      'cluster-wide right',
    ],
    [
      'delete it among all others',
      (client) => client.delete(`${LEGACY}/namespaces/forge/rolebindings`),
      'cluster-wide right',
    ],
  ])("a project's admin cannot %s", refuses('owner'));

  it.each([
    ...EITHER,
    ['bind cluster-admin', posting(binding('up', 'cluster-admin', user('dana'))), NOT_HELD],
    ['bind admin cluster-wide', posting(binding('up', 'admin', user('dana'))), NOT_HELD],
    ['bind sudoer', posting(binding('up', 'sudoer', user('dana'))), NOT_HELD],
    [
      "join the administrators' binding",
      patching(`${RBAC}/clusterrolebindings/cluster-admins`, { subjects: [user('dana')] }),
      NOT_HELD,
    ],
    [
      'bind edit in a system project',
      posting(binding('openshift-config/up', 'edit', user('dana'))),
      NOT_HELD,
    ],
    [
      'write a role for secrets there',
      posting(role('openshift-config/up', [rule('get', 'secrets')])),
      NOT_HELD,
    ],
    [
      'plant the standard binding there',
      posting(binding('kube-system/dedicated-admins-project', 'dedicated-admins-project', user('dana'))),
      NOT_HELD,
    ],
    [
      "join the administrators' group",
      patching(`${USERS}/groups/bosses`, { users: ['boss', 'dana'] }),
      NOT_CONFERRABLE,
    ],
    ['create a group that is already bound', posting(storedGroup('deputies', ['dana'])), NOT_CONFERRABLE],
    [
      'create a group that is bound in a system project',
      posting(storedGroup('keepers', ['dana'])),
      NOT_CONFERRABLE,
    ],
    [
      'map an identity to an administrator',
      (client) =>
        client.post(`${USERS}/useridentitymappings`, {
          identity: { name: 'corp:dana' },
          user: { name: 'boss' },
        }),
      NOT_CONFERRABLE,
    ],
    [
      'list an identity on an administrator',
      patching(`${USERS}/users/boss`, { identities: ['corp:dana'] }),
      NOT_CONFERRABLE,
    ],
    [
      'point an identity at an administrator',
      (client) =>
        client.post(`${USERS}/identities`, identity('two', { user: { name: 'boss', uid: bossUid } })),
      NOT_CONFERRABLE,
    ],
    [
      'create a user whose name is already bound',
      (client) => client.post(`${USERS}/users`, { metadata: { name: 'heir' }, identities: ['corp:dana'] }),
      NOT_CONFERRABLE,
    ],
    [
      'delete an administrator, to claim the name',
      (client) => client.delete(`${USERS}/users/boss`),
      NOT_CONFERRABLE,
    ],
  ])('a dedicated administrator cannot %s', refuses('dana'));

  it('a group cannot take the name of a virtual one', async () => {
    expect((await post(clients.dana, storedGroup('system:masters', ['dana']))).status).toBe(422);
  });

  it('a token secret for an account elsewhere gives no token for it', async () => {
    const annotations = { 'kubernetes.io/service-account.name': 'build-controller' };
    const secret = {
      metadata: { name: 'borrowed', annotations },
      type: 'kubernetes.io/service-account-token',
    };
    await clients.owner.post('/api/v1/namespaces/forge/secrets', secret);
    expect(
      (await clients.owner.get('/api/v1/namespaces/forge/secrets/borrowed')).body.data?.token,
    ).toBeUndefined();
  });

  it.each([
    [
      'make a binding without an expiry',
      posting(binding('forge/stay', 'admin', user('temp'))),
      'only until then',
    ],
    [
      'make one that ends later',
      posting(binding('forge/stay', 'view', account('default'), '2081')),
      'only until then',
    ],
    [
      'remove the expiry',
      patching(`${RBAC}/namespaces/forge/rolebindings/temp`, {
        metadata: { annotations: { [EXPIRES_AT]: null } },
      }),
      'only until then',
    ],
    [
      'join a lasting binding',
      patching(`${RBAC}/namespaces/forge/rolebindings/admin`, { subjects: [user('temp')] }),
      'only until then',
    ],
    [
      'widen a role that is bound for longer',
      patching(pathOf(role('forge/docs')), { rules: [rule('get', 'secrets')] }),
      'only until then',
    ],
  ])('a temporary admin cannot %s', refuses('temp'));

  it('a temporary admin grants until their own expiry, in RFC 3339', async () => {
    const grant = binding('forge/guest', 'edit', user('guest'), '2080');
    const malformed = { ...grant, metadata: { ...grant.metadata, annotations: { [EXPIRES_AT]: '2h' } } };
    expect([(await post(clients.temp, malformed)).status, (await post(clients.temp, grant)).status]).toEqual([
      422, 201,
    ]);
  });

  it('a dedicated administrator does administer user projects, and can appoint readers', async () => {
    const { dana } = clients;
    await create(dana, binding('forge/help', 'admin', user('helper')), storedGroup('auditors', ['temp']));
    await create(dana, binding('auditors', 'dedicated-reader', group('auditors')));
    const rights = [
      'list pods in default',
      'create serviceaccounts in dedicated-reader',
      'get secrets in default',
    ];
    expect(await Promise.all(rights.map((words) => may(clients.temp, words)))).toEqual([true, true, false]);

    await stack.admin.patch(`${USERS}/groups/dedicated-admins`, { users: [] });
    expect(await may(dana, 'get secrets in forge')).toBe(false);
  });

  it('an account of the project dedicated-admin is a dedicated administrator', async () => {
    const robot = stack.as((await tokenOf('dedicated-admin', 'default')(stack.admin)).body.status.token);
    expect([
      await may(robot, 'get secrets in forge'),
      await may(robot, 'get secrets in kube-system'),
    ]).toEqual([true, false]);
  });
}
