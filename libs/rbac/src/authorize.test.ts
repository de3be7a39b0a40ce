import {
  EXPIRES_AT,
  Policy,
  authorize,
  describeDenial,
  expiryOf,
  foreignAccountProjectsOf,
  reasonOf,
  visibleProjects,
  whoCan,
} from './index.js';

const NOON = Date.parse('2030-01-01T12:00:00Z');
const ana = { name: 'ana', groups: ['ops'] };
const getPods = { verb: 'get', resource: 'pods', namespace: 'shop' };
const view = {
  kind: 'ClusterRole',
  metadata: { name: 'view' },
  rules: [{ verbs: ['get'], apiGroups: [''], resources: ['pods'] }],
};

const binding = (role, subject, { namespace, until } = {}) => ({
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name: `${role}s`, namespace, annotations: until && { [EXPIRES_AT]: until } },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects: [subject],
});

describe('reasons', () => {
  it.each([
    [
      ana,
      { kind: 'User', name: 'ana' },
      'shop',
      'RoleBinding "views/shop" of ClusterRole "view" to User "ana"',
    ],
    [
      ana,
      { kind: 'Group', name: 'ops' },
      undefined,
      'ClusterRoleBinding "views" of ClusterRole "view" to Group "ops"',
    ],
    [
      { name: 'system:serviceaccount:shop:bot', groups: [] },
      { kind: 'ServiceAccount', name: 'bot' },
      'shop',
      'RoleBinding "views/shop" of ClusterRole "view" to ServiceAccount "bot/shop"',
    ],
  ])('name the binding, the role and the subject (%#)', (user, subject, namespace, grant) => {
    const policy = new Policy([view, binding('view', subject, { namespace })]);
    expect(reasonOf(authorize(policy, user, getPods, NOON))).toBe(`RBAC: allowed by ${grant}`);
  });

  it.each([
    [getPods, 'get resource "pods" in API group "" in the namespace "shop"'],
    [
      { verb: 'get', group: 'apps', resource: 'deployments', subresource: 'scale' },
      'get resource "deployments/scale" in API group "apps" at the cluster scope',
    ],
    [{ verb: 'get', path: '/metrics' }, 'get path "/metrics"'],
  ])('say what was denied, and which role is missing (%#)', (attributes, action) => {
    const policy = new Policy([binding('ledger', { kind: 'User', name: 'ana' })]);
    expect(describeDenial(ana, attributes, authorize(policy, ana, attributes, NOON))).toBe(
      `User "ana" cannot ${action}: RBAC: clusterrole.rbac.authorization.k8s.io "ledger" not found`,
    );
  });
});

describe('expiry', () => {
  const until = '2030-01-01T13:00:00+01:00';
  const holders = { kind: 'Group', name: 'system:holders:dedicated-reader' };
  const member = { kind: 'User', name: 'ana' };

  it.each([
    ['a binding', [binding('view', member, { until })]],
    ["a holder's membership", [binding('view', holders), binding('dedicated-reader', member, { until })]],
    ["the holders' binding", [binding('view', holders, { until }), binding('dedicated-reader', member)]],
  ])('expires %s at the exact time', (_what, bindings) => {
    const policy = new Policy([view, ...bindings]);
    expect(authorize(policy, ana, getPods, NOON - 1)).toMatchObject({
      allowed: true,
      grant: { expiresAt: NOON },
    });
    expect(whoCan(policy, getPods, NOON - 1).users).toEqual(['ana']);
    expect(authorize(policy, ana, getPods, NOON).allowed).toBe(false);
    expect(whoCan(policy, getPods, NOON).users).toEqual([]);
  });

  it.each([
    '',
    'March 2999',
    '2999-01-01',
    '2999-01-01T00:00:00',
    '2999-02-30T00:00:00Z',
    '2999-13-01T00:00:00Z',
  ])('treats the malformed time %j as expired', (time) =>
    expect(expiryOf({ metadata: { annotations: { [EXPIRES_AT]: time } } })).toBe(0),
  );
});

it.each([
  ['for ever', undefined, ['dedicated-admin', 'shop']],
  ['until some time', '2031-01-01T00:00:00Z', ['shop']],
])(
  'a dedicated administrator %s has the rights of the holders in the right projects',
  (_for, until, projects) => {
    const all = ['dedicated-admin', 'shop'];
    const holders = { kind: 'Group', name: 'system:holders:dedicated-admins-cluster' };
    const policy = new Policy([
      { ...view, rules: [{ ...view.rules[0], resources: ['pods', 'namespaces'] }] },
      ...all.map((namespace) => binding('view', holders, { namespace })),
      binding('dedicated-admins-cluster', { kind: 'User', name: 'ana' }, { until }),
    ]);
    const where = (holds) => all.filter((namespace) => holds({ ...getPods, namespace }));
    expect(where((request) => authorize(policy, ana, request, NOON).allowed)).toEqual(projects);
    expect(where((request) => whoCan(policy, request, NOON).users.includes('ana'))).toEqual(projects);
    expect([...visibleProjects(policy, ana, NOON)]).toEqual(projects);
  },
);

it.each([
  [{ kind: 'ServiceAccount', name: 'bot', namespace: 'shop' }, ['shop']],
  [{ kind: 'User', name: 'system:serviceaccount:shop:bot' }, ['shop']],
  [{ kind: 'Group', name: 'system:serviceaccounts:shop' }, ['shop']],
  [{ kind: 'Group', name: 'system:serviceaccounts' }, []],
  [{ kind: 'ServiceAccount', name: 'bot' }, []],
])('finds that in "lab" %j names the accounts of %j', (subject, projects) => {
  expect(foreignAccountProjectsOf(binding('view', subject, { namespace: 'lab' }))).toEqual(projects);
});
