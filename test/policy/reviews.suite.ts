import {
  LEGACY,
  account,
  binding,
  create,
  group,
  may,
  newProject,
  outcomeOf,
  role,
  rule,
  user,
} from './objects.js';

export function reviews(stack) {
  const local = (plural) => `${LEGACY}/namespaces/desk/${plural}`;
  const onWidgets = (rules) => rules.filter(({ resources }) => resources?.includes('widgets'));
  let rae, sam;

  beforeAll(async () => {
    [rae, sam] = [await stack.user('rae'), await stack.user('sam')];
    await newProject(rae, 'desk');
    await create(
      stack.admin,
      role('desk/get', [rule('get', 'widgets')]),
      role('desk/list', [rule('list', 'widgets')]),
      binding('desk/get', 'Role/get', [user('sam'), account('robot'), group('clerks')]),
      binding('desk/list', 'Role/list', user('sam')),
      binding('desk/broken', 'Role/absent', user('sam')),
    );
  });

  it('who-can lists users, accounts and groups, and says which role is missing', async () => {
    expect(
      await rae.create(local('localresourceaccessreviews'), { verb: 'get', resource: 'widgets' }),
    ).toEqual({
      kind: 'ResourceAccessReviewResponse',
      apiVersion: 'authorization.openshift.io/v1',
      namespace: 'desk',
      users: ['sam', 'system:admin', 'system:serviceaccount:desk:robot'],
      groups: ['clerks', 'system:cluster-admins', 'system:masters'],
      evalutionError: 'role.rbac.authorization.k8s.io "absent" not found',
    });
  });

  it("who-can lists dedicated administrators in place of the holders' group", async () => {
    const { groups } = await rae.create(local('localresourceaccessreviews'), {
      verb: 'get',
      resource: 'secrets',
    });
    expect(groups).toEqual([
      'dedicated-admins',
      'system:cluster-admins',
      'system:masters',
      'system:serviceaccounts:dedicated-admin',
    ]);
  });

  it("who-can is for the project's admins, and cluster-wide for the cluster's", async () => {
    const question = { verb: 'get', isNonResourceURL: true, path: '/metrics' };
    const answers = [
      await sam.post(local('localresourceaccessreviews'), question),
      await rae.post(`${LEGACY}/resourceaccessreviews`, question),
      await rae.post(local('localresourceaccessreviews'), { ...question, namespace: 'default' }),
      await stack.admin.post(`${LEGACY}/resourceaccessreviews`, question),
    ];
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 422, 201]);
    expect(answers[3].body.groups).toContain('system:cluster-readers');
  });

  it("Kubernetes' rules review gives the rules as they stand, and OpenShift's merges them", async () => {
    const path = '/apis/authorization.k8s.io/v1/selfsubjectrulesreviews';
    const { status } = await sam.create(path, { spec: { namespace: 'desk' } });
    expect(onWidgets(status.resourceRules)).toEqual([rule('get', 'widgets'), rule('list', 'widgets')]);
    expect(status).toMatchObject({
      incomplete: false,
      evaluationError: expect.stringContaining('"absent" not found'),
    });
    expect(outcomeOf(await sam.post(path, {}))).toBe('400 no namespace on request');

    const own = await sam.create(local('selfsubjectrulesreviews'), {});
    expect(onWidgets(own.status.rules)).toEqual([rule('get list', 'widgets')]);
  });

  it('a review of someone else uses only the groups and scopes that it names', async () => {
    const rulesOf = async (spec) => (await rae.create(local('subjectrulesreviews'), { spec })).status.rules;
    expect(await rulesOf({ groups: ['clerks'] })).toEqual([rule('get', 'widgets')]);
    expect(await rulesOf({ user: 'sam', scopes: ['user:info'] })).toEqual([]);
    expect((await sam.post(local('subjectrulesreviews'), { spec: { user: 'rae' } })).status).toBe(403);
  });

  describe('a token with the scope', () => {
    const REQUESTS = {
      self: (client) => client.get('/apis/user.openshift.io/v1/users/~'),
      review: (client) => client.post(local('localsubjectaccessreviews'), { verb: 'get', resource: 'pods' }),
      rules: (client) => client.post(local('selfsubjectrulesreviews'), {}),
      projects: (client) => client.get('/apis/project.openshift.io/v1/projects'),
      configmaps: (client) => client.get('/api/v1/namespaces/desk/configmaps'),
      secrets: (client) => client.get('/api/v1/namespaces/desk/secrets'),
      bindings: (client) => client.get('/apis/rbac.authorization.k8s.io/v1/namespaces/desk/rolebindings'),
      token: (client) => client.post('/api/v1/namespaces/desk/serviceaccounts/default/token', {}),
      impersonation: (client) =>
        client.get('/version', { 'impersonate-user': 'system:serviceaccount:desk:default' }),
      users: (client) => client.get('/apis/user.openshift.io/v1/users'),
    };
    const ESCALATING = 'configmaps secrets bindings token impersonation';

    it.each([
      ['user:full', `self review rules projects ${ESCALATING}`],
      ['user:info', 'self'],
      ['user:check-access', 'review rules'],
      ['user:list-projects', 'projects'],
      ['role:admin:desk', 'configmaps'],
      ['role:admin:*', 'configmaps'],
      ['role:admin:default', ''],
      ['role:admin:desk:!', ESCALATING],
      ['role:admin:desk!', ESCALATING],
      ['role:cluster-admin:*', ''],
      ['role:cluster-admin:*:!', `self review rules projects ${ESCALATING}`],
      ['role:absent:desk', ''],
    ])("%s may do this of an admin's: %s", async (scope, allowed) => {
      const client = await stack.user('rae', [scope]);
      const answers = await Promise.all(Object.values(REQUESTS).map((send) => send(client)));
      expect(answers.map(({ status }) => status).filter((status) => status >= 300 && status !== 403)).toEqual(
        [],
      );
      expect(
        Object.keys(REQUESTS)
          .filter((_, index) => answers[index].status < 300)
          .join(' '),
      ).toBe(allowed);
    });

    it('user:check-access is told what the token may do, and why not', async () => {
      const client = await stack.user('rae', ['user:check-access', 'role:view:desk']);
      expect([await may(client, 'list pods in desk'), await may(client, 'delete pods in desk')]).toEqual([
        true,
        false,
      ]);
      expect(outcomeOf(await REQUESTS.secrets(client))).toMatch(
        /scopes \[user:check-access role:view:desk\] prevent this action$/,
      );
    });
  });
}
