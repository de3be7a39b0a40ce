import { hash } from '@node-rs/bcrypt';
import { needs, useStack } from '@postern/testing';
import { largeBindings } from './large-bindings.suite.js';
import { offboarding } from './offboarding.suite.js';
import { administering, me, refusal, USER_API } from './set-up.js';

const MAPPINGS = `${USER_API}/useridentitymappings`;
const NAMES = ['ana', 'crowd', 'gone', 'twin', 'listed', 'barred', 'ocuser'];

const stack = useStack();
const admin = administering(stack);

const create = (plural, name, fields = {}) =>
  stack.admin.create(`${USER_API}/${plural}`, { metadata: { name }, ...fields });
const createIdentity = (providerUserName) =>
  stack.admin.create(`${USER_API}/identities`, { providerName: 'local', providerUserName });
const mapping = (identity, user) => ({ identity: { name: identity }, user: { name: user } });
const useMethod = (mappingMethod) =>
  admin.providers({
    name: 'local',
    type: 'HTPasswd',
    mappingMethod,
    htpasswd: { fileData: { name: 'people' } },
  });

beforeAll(async () => {
  const hashed = await hash('secret', 4);
  await admin.secret('people', 'htpasswd', NAMES.map((name) => `${name}:${hashed}\n`).join(''));
});

describe('mapping', () => {
  it('creates one User for twenty simultaneous first logins, in one append', async () => {
    await useMethod('generate');
    const clients = await Promise.all(Array.from({ length: 20 }, () => stack.login('crowd', 'secret')));
    const users = await Promise.all(clients.map(me));
    expect(new Set(users.map(({ metadata }) => `${metadata.name} ${metadata.uid}`)).size).toBe(1);
    const [user, identity] = [
      await admin.read('users', 'crowd'),
      await admin.read('identities', 'local:crowd'),
    ];
    expect(Number(identity.metadata.resourceVersion)).toBe(Number(user.metadata.resourceVersion) + 1);
    expect(await admin.read('users', 'crowd2')).toBeUndefined();
  });

  it('generates the next name where one is taken', async () => {
    await useMethod('generate');
    await create('users', 'twin', { identities: ['github:2'] });
    expect((await me(await stack.login('twin', 'secret'))).metadata.name).toBe('twin2');
  });

  it("permanently revokes a deleted User's token, and gives the next login a new UID", async () => {
    await useMethod('claim');
    const before = await stack.login('gone', 'secret');
    const { uid } = (await me(before)).metadata;
    await stack.admin.delete(`${USER_API}/users/gone`);
    expect((await me(before)).code).toBe(401);

    await useMethod('lookup');
    expect(await refusal(stack.login('gone', 'secret'))).toMatch(/^401 .*is not mapped to a user/);
    await useMethod('claim');
    const after = await me(await stack.login('gone', 'secret'));
    expect(after.metadata.name).toBe('gone');
    expect(after.metadata.uid).not.toBe(uid);
    expect((await me(before)).code).toBe(401);
  });

  it('with the lookup method, accepts only identities that an administrator has mapped', async () => {
    await useMethod('lookup');
    expect(await refusal(stack.login('listed', 'secret'))).toMatch(/^401 .*is not mapped to a user/);
    await create('users', 'chosen-name');
    await createIdentity('listed');
    await stack.admin.create(MAPPINGS, mapping('local:listed', 'chosen-name'));
    expect((await me(await stack.login('listed', 'secret'))).metadata.name).toBe('chosen-name');
  });

  it('keeps out an identity whose mapping was deleted', async () => {
    await useMethod('claim');
    await stack.login('barred', 'secret');
    await stack.admin.delete(`${MAPPINGS}/local:barred`);
    expect(await refusal(stack.login('barred', 'secret'))).toMatch(/^401 .*is not mapped to a user/);
  });
});

describe('a UserIdentityMapping', () => {
  const identitiesOf = async (name) => (await admin.read('users', name)).identities;

  it('writes both sides when it is created, moved and deleted', async () => {
    const [first, second] = [await create('users', 'first'), await create('users', 'second')];
    await createIdentity('1');
    const made = await stack.admin.create(MAPPINGS, mapping('local:1', 'first'));
    expect(made).toMatchObject({
      metadata: { name: 'local:1' },
      user: { name: 'first', uid: first.metadata.uid },
    });
    expect((await stack.admin.get(`${MAPPINGS}/local:1`)).body).toEqual(made);
    expect(await identitiesOf('first')).toEqual(['local:1']);

    expect((await stack.admin.patch(`${MAPPINGS}/local:1`, { user: { name: 'second' } })).status).toBe(200);
    expect([await identitiesOf('first'), await identitiesOf('second')]).toEqual([[], ['local:1']]);
    expect((await admin.read('identities', 'local:1')).user).toEqual({
      name: 'second',
      uid: second.metadata.uid,
    });
    expect((await stack.admin.put(`${MAPPINGS}/local:1`, made)).status).toBe(409);

    expect((await stack.admin.delete(`${MAPPINGS}/local:1`)).status).toBe(200);
    expect(await identitiesOf('second')).toEqual([]);
    expect((await admin.read('identities', 'local:1')).user).toEqual({});
    expect((await stack.admin.get(`${MAPPINGS}/local:1`)).status).toBe(404);
  });

  it('needs both sides, is created once, and honours a dry run', async () => {
    await create('users', 'third');
    await createIdentity('3');
    const post = async (body, query = '') => (await stack.admin.post(MAPPINGS + query, body)).body;
    expect((await post(mapping('local:none', 'third'))).details.causes[0].field).toBe('identity.name');
    expect((await post(mapping('local:3', 'none'))).details.causes[0].field).toBe('user.name');
    expect((await post(mapping('local:3', 'third'), '?dryRun=All')).user.name).toBe('third');
    expect(await identitiesOf('third')).toEqual([]);
    await post(mapping('local:3', 'third'));
    expect((await post(mapping('local:3', 'third'))).reason).toBe('AlreadyExists');
  });

  needs('oc').it('is created by oc, with its User, Identity and Group', async () => {
    await useMethod('lookup');
    for (const command of [
      'create user olive --full-name=Olive',
      'create identity local:ocuser',
      'create useridentitymapping local:ocuser olive',
      'adm groups new gardeners',
      'adm groups add-users gardeners olive',
    ])
      expect(await stack.admin.oc(command)).toMatchObject({ code: 0, stderr: '' });
    expect(await stack.admin.oc('describe user olive')).toEqual({
      code: 0,
      stderr: '',
      stdout: expect.stringMatching(/^Identities:\s+local:ocuser$/m),
    });
    expect((await me(await stack.login('ocuser', 'secret'))).groups).toContain('gardeners');
  });
});

describe('a dedicated administrator', () => {
  let dana, boss;
  beforeAll(async () => {
    dana = await stack.user('dana');
    await stack.admin.patch(`${USER_API}/groups/dedicated-admins`, { users: ['dana'] });
    boss = await create('users', 'boss');
    await createIdentity('boss');
    await stack.admin.create(MAPPINGS, mapping('local:boss', 'boss'));
    await create('users', 'deputy');
    await create('groups', 'roots', { users: ['deputy', 'leaver'] });
    await createIdentity('spare');
    await stack.admin.create('/apis/rbac.authorization.k8s.io/v1/clusterrolebindings', {
      metadata: { name: 'roots' },
      roleRef: { kind: 'ClusterRole', name: 'cluster-admin' },
      subjects: [
        ...['boss', 'future'].map((name) => ({ kind: 'User', name })),
        ...['roots', 'future'].map((name) => ({ kind: 'Group', name })),
      ],
    });
  });

  const mark = { annotations: { 'oauth.openshift.io/idp.sso': 'synced' } };
  it.each([
    ['join a group of cluster admins', 'patch', 'groups/roots', () => ({ users: ['deputy', 'dana'] })],
    ['create such a group', 'post', 'groups', () => ({ metadata: { name: 'future' }, users: ['dana'] })],
    ['hand it to a provider', 'patch', 'groups/roots', () => ({ metadata: mark })],
    ['free its name', 'delete', 'groups/roots', () => undefined],
    [
      'give a cluster admin an identity',
      'patch',
      'users/boss',
      () => ({ identities: ['local:boss', 'local:spare'] }),
    ],
    ['do so for a member of that group', 'patch', 'users/deputy', () => ({ identities: ['local:spare'] })],
    [
      'create such a user',
      'post',
      'users',
      () => ({ metadata: { name: 'future' }, identities: ['local:spare'] }),
    ],
    [
      'point an Identity at one',
      'patch',
      'identities/local:spare',
      () => ({ user: { name: 'boss', uid: boss.metadata.uid } }),
    ],
    ['map an identity to one', 'post', 'useridentitymappings', () => mapping('local:spare', 'deputy')],
    ["take one's last identity", 'patch', 'users/boss', () => ({ identities: [] })],
    ['do so through the mapping', 'delete', 'useridentitymappings/local:boss', () => undefined],
    ["free one's name", 'delete', 'users/boss', () => undefined],
  ])('cannot %s', async (_, method, path, body) => {
    const answer = await dana[method](`${USER_API}/${path}`, body());
    expect(answer.body).toMatchObject({
      code: 403,
      message: expect.stringContaining('has a binding that user "dana" could not create'),
    });
  });

  it('manages ordinary users and groups, and may remove any member', async () => {
    await dana.create(`${USER_API}/users`, { metadata: { name: 'eve' } });
    await dana.create(`${USER_API}/identities`, { providerName: 'local', providerUserName: 'eve' });
    await dana.create(MAPPINGS, mapping('local:eve', 'eve'));
    await dana.create(`${USER_API}/groups`, { metadata: { name: 'staff' }, users: ['eve'] });
    const answers = [
      await dana.patch(`${USER_API}/groups/dedicated-admins`, { users: ['dana', 'eve'] }),
      await dana.patch(`${USER_API}/groups/roots`, { users: ['deputy'] }),
      await dana.patch(`${USER_API}/users/boss`, { fullName: 'The Boss' }),
      await dana.delete(`${USER_API}/users/eve`),
      await dana.delete(`${USER_API}/groups/staff`),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200]);
  });

  describe("where a provider's logins bring groups,", () => {
    const ldap = {
      url: 'ldap://127.0.0.1:1/dc=example,dc=org',
      attributes: { id: ['dn'] },
      groups: { baseDN: 'dc=example,dc=org' },
    };
    const useProvider = (fields?) => admin.providers({ name: 'corp', type: 'LDAP', ldap, ...fields });
    const tried = async (method, path, body) =>
      (await dana[method](`${USER_API}/${path}?dryRun=All`, body)).body;
    const refusedFor = (group) => ({
      code: 403,
      message: expect.stringContaining(
        `a login through "corp" can add this user to groups, and Group "${group}" has`,
      ),
    });
    const mapChief = () => tried('post', 'useridentitymappings', mapping('corp:chief', 'dana'));
    let uid;

    beforeAll(async () => {
      await useProvider();
      await stack.admin.create(`${USER_API}/identities`, { providerName: 'corp', providerUserName: 'chief' });
      await create('users', 'colleague', { identities: ['corp:colleague'] });
      ({ uid } = (await admin.read('users', 'dana')).metadata);
    });
    afterAll(() => useMethod('claim'));

    it.each([
      ['through a mapping', 'post', 'useridentitymappings', () => mapping('corp:chief', 'dana')],
      ['through her User', 'patch', 'users/dana', () => ({ identities: ['corp:chief'] })],
      ['through the Identity', 'patch', 'identities/corp:chief', () => ({ user: { name: 'dana', uid } })],
      [
        "by sharing that person's User",
        'post',
        'useridentitymappings',
        () => mapping('local:spare', 'colleague'),
      ],
    ])("cannot get another person's groups %s", async (_, method, path, body) => {
      expect(await tried(method, path, body())).toMatchObject(refusedFor('future'));
    });

    it("maps other providers' identities, unless a login could attach to their User", async () => {
      const mapSpare = () => tried('post', 'useridentitymappings', mapping('local:spare', 'dana'));
      expect(await mapSpare()).toMatchObject({ kind: 'UserIdentityMapping' });
      await useProvider({ mappingMethod: 'add' });
      expect(await mapSpare()).toMatchObject(refusedFor('future'));
    });

    it('maps its identities only while it can fill no group of cluster admins', async () => {
      await useProvider({ groupMapping: { prefix: 'r' } });
      expect(await mapChief()).toMatchObject({ kind: 'UserIdentityMapping' });
      const annotations = { 'oauth.openshift.io/idp.corp': 'synced' };
      await stack.admin.patch(`${USER_API}/groups/roots`, { metadata: { annotations } });
      expect(await mapChief()).toMatchObject(refusedFor('roots'));
      await stack.admin.create(MAPPINGS, mapping('corp:chief', 'colleague'));
    });
  });
});

describe('a deletion warns of what the name still holds', () => {
  const RBAC = '/apis/rbac.authorization.k8s.io/v1';
  const bind = (name, kind, subject, role, project?) =>
    stack.admin.create(
      project ? `${RBAC}/namespaces/${project}/rolebindings` : `${RBAC}/clusterrolebindings`,
      {
        metadata: { name },
        roleRef: { kind: 'ClusterRole', name: role },
        subjects: [{ kind, name: subject }],
      },
    );
  const warningsOf = ({ status, headers }) => [
    status,
    ...[...(headers.warning ?? '').matchAll(/299 - ("(?:[^"\\]|\\.)*")/g)].map(([, text]) =>
      JSON.parse(text),
    ),
  ];
  const JSMITH =
    'the next user named "jsmith" inherits what still names it: Group "payroll", ' +
    'ClusterRoleBinding "jsmith-status", RoleBinding "jsmith-edit" in project "ledger"';
  const OFFBOARD = expect.stringMatching(/^deleting a User does not stop the person .*"postern offboard"/);
  const UNREAD =
    'the bindings and Groups that you may not read were not checked for the name of a deleted user';

  beforeAll(async () => {
    for (const name of ['ledger', 'vault'])
      await stack.admin.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name } });
    await create('groups', 'payroll', { users: ['jsmith'] });
    await bind('jsmith-status', 'User', 'jsmith', 'cluster-status');
    await bind('jsmith-edit', 'User', 'jsmith', 'edit', 'ledger');
    await bind('payroll-view', 'Group', 'payroll', 'view', 'vault');
  });

  needs('kubectl').it('in kubectl', async () => {
    await create('users', 'jsmith');
    expect(await stack.admin.kubectl('delete user jsmith')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`Warning: ${JSMITH}\nWarning: deleting a User`),
    });
  });

  it('in a dry run, and for a collection, but not for a name that holds nothing', async () => {
    for (const name of ['jsmith', 'jdoe'])
      await stack.admin.create(`${USER_API}/users`, { metadata: { name, labels: { leaving: 'yes' } } });
    const remove = async (path) => warningsOf(await stack.admin.delete(`${USER_API}/${path}`));
    expect(await remove('users/jsmith?dryRun=All')).toEqual([200, JSMITH, OFFBOARD]);
    expect(await remove('users/jdoe?dryRun=All')).toEqual([200]);
    expect(await remove('users?labelSelector=leaving')).toEqual([200, JSMITH, OFFBOARD]);
    expect(await remove('groups/payroll?dryRun=All')).toEqual([
      200,
      'the next group named "payroll" inherits what still names it: RoleBinding "payroll-view" in project "vault"',
    ]);
  });

  it('names only what the caller may read, and says the same whether or not there is more', async () => {
    const rules = [{ apiGroups: ['user.openshift.io'], resources: ['users'], verbs: ['delete'] }];
    await stack.admin.create(`${RBAC}/clusterroles`, { metadata: { name: 'offboarding' }, rules });
    await bind('offboarding', 'User', 'hr', 'offboarding');
    await bind('hr-admin', 'User', 'hr', 'admin', 'ledger');
    for (const project of ['ledger', 'vault']) await bind('kim-view', 'User', 'kim', 'view', project);
    await bind('lee-view', 'User', 'lee', 'view', 'vault');
    await create('groups', 'board', { users: ['kim', 'lee'] });
    const hr = await stack.user('hr');
    const remove = async (name) => {
      await create('users', name);
      return warningsOf(await hr.delete(`${USER_API}/users/${name}`));
    };
    expect(await remove('kim')).toEqual([
      200,
      'the next user named "kim" inherits what still names it: RoleBinding "kim-view" in project "ledger"',
      OFFBOARD,
      UNREAD,
    ]);
    expect([await remove('lee'), await remove('max')]).toEqual([
      [200, UNREAD],
      [200, UNREAD],
    ]);
  });
});

it('tells any user where the console is', async () => {
  const path = '/api/v1/namespaces/openshift-config-managed/configmaps/console-public';
  expect((await (await stack.user('ana')).get(path)).body.data).toEqual({
    consoleURL: `${stack.url}/console/`,
  });
});

it('refuses a service account in a Group', async () => {
  const group = { metadata: { name: 'bots' }, users: ['system:serviceaccount:default:builder'] };
  expect((await stack.admin.post(`${USER_API}/groups`, group)).body).toMatchObject({
    code: 422,
    details: { causes: [{ field: 'users[0]' }] },
  });
});

it('lets kubeadmin in until its Secret is deleted, and revokes its tokens with each change', async () => {
  const SECRET = '/api/v1/namespaces/kube-system/secrets/kubeadmin';
  expect(await refusal(stack.login('kubeadmin', 'wrong'))).toBe('401');
  expect(await refusal(stack.login('ana', stack.kubeadminPassword))).toBe('401');
  const first = await stack.login('kubeadmin', stack.kubeadminPassword);
  expect(await me(first)).toMatchObject({
    metadata: { name: 'kube:admin' },
    groups: expect.arrayContaining(['system:cluster-admins']),
  });
  expect(await admin.read('users', 'kube:admin')).toBeUndefined();

  await first.patch(SECRET, { stringData: { kubeadmin: await hash('another password', 4) } });
  expect((await me(first)).code).toBe(401);
  expect(await refusal(stack.login('kubeadmin', stack.kubeadminPassword))).toBe('401');
  const second = await stack.login('kubeadmin', 'another password');

  await second.delete(SECRET);
  expect((await me(second)).code).toBe(401);
  expect(await refusal(stack.login('kubeadmin', 'another password'))).toBe('401');
});

describe('a person who leaves', () => offboarding(stack));
describe('large bindings', () => largeBindings(stack));
