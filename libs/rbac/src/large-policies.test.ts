import { Budget, Policy, RuleSet, authorize, narrowToScopes, reasonOf } from './index.js';
import { visibleProjects, whoCan } from './index.js';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const get = (resource, ...resourceNames) => ({
  verbs: ['get'],
  apiGroups: [''],
  resources: [resource],
  resourceNames,
});
const role = (namespace, name, rules) => ({
  kind: namespace ? 'Role' : 'ClusterRole',
  metadata: { name, namespace },
  rules,
});
const group = (name) => ({ kind: 'Group', name });

function binding(namespace, name, granted, ...subjects) {
  const [roleName, kind = 'ClusterRole'] = granted.split('/').reverse();
  const metadata = { name, namespace };
  return {
    kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
    metadata,
    roleRef: { kind, name: roleName },
    subjects,
  };
}

const EVERYONE = group('system:authenticated');
const HOLDERS = group('system:holders:dedicated-admins-cluster');
const ana = { name: 'ana', groups: [EVERYONE.name] };
const view = role(undefined, 'view', [get('namespaces'), get('pods')]);
const getPod = (name, namespace = 'shop') => ({ verb: 'get', resource: 'pods', name, namespace });
const manyRules = (resource) => times(10_000, (n) => get(resource, `n${n}`));

/** The decision, and the steps that it took. */
function decide(policy, user, request) {
  const budget = new Budget();
  return { ...authorize(policy, user, request, 0, budget), steps: budget.spent };
}

describe('a role of 10,000 rules is evaluated once', () => {
  const big = role('shop', 'big', manyRules('pods'));
  const groups = times(8_000, (n) => `g${n}`);

  it.each([
    [
      'for one group that is named 8,000 times',
      [binding('shop', 'b', 'Role/big', group('g'))],
      groups.map(() => 'g'),
    ],
    ['for 8,000 groups', [binding('shop', 'b', 'Role/big', ...groups.map(group))], groups],
    ['for 8,000 bindings', groups.map((name) => binding('shop', name, 'Role/big', group('g'))), ['g']],
  ])('%s', (_for, bindings, groups) => {
    const policy = new Policy([big, ...bindings]);
    const denial = decide(policy, { name: 'ana', groups }, getPod('other'));
    expect(denial.because).toBe('no-grant');
    expect(denial.steps).toBeLessThan(100_000);
    expect(decide(policy, { name: 'ana', groups }, getPod('n9999')).allowed).toBe(true);
  });
});

describe('a project that binds too much to everyone', () => {
  const crowded = (project) => [
    ...times(20, (n) => role(project, `r${n}`, manyRules('*'))),
    ...times(20, (n) => binding(project, `r${n}`, `Role/r${n}`, EVERYONE)),
  ];
  const policy = new Policy([
    view,
    ...['shop', 'mall', 'fair'].flatMap(crowded),
    binding('shop', 'ops', 'view', group('ops')),
    binding('shop', 'dedicated', 'view', HOLDERS),
    binding('lab', 'all', 'view', EVERYONE),
    binding(undefined, 'auditors', 'view', group('auditors')),
    binding(undefined, 'dedicated', 'dedicated-admins-cluster', group('dedicated')),
  ]);
  const memberOf = (name) => ({ name: 'ana', groups: [EVERYONE.name, name] });

  it('has requests denied with the reason, after bounded work', () => {
    const denial = decide(policy, ana, getPod('other'));
    expect(reasonOf(denial)).toBe(
      'RBAC: the project "shop" binds too many roles and rules to this user to check them all',
    );
    expect(denial.steps).toBeLessThan(160_000);
  });

  it.each(['ops', 'auditors', 'dedicated'])('does not lock out %s, who have a cluster role', (name) => {
    expect(decide(policy, memberOf(name), getPod('other')).allowed).toBe(true);
  });

  it('costs nothing in another project, and hides none', () => {
    expect(decide(policy, ana, getPod('other', 'lab'))).toMatchObject({ allowed: true, steps: 8 });
    const find = import.meta.jest.spyOn(RuleSet.prototype, 'find');
    expect([...visibleProjects(policy, ana, 0)]).toEqual(['lab']);
    expect(find.mock.calls.length).toBeLessThan(25);
    find.mockRestore();
  });

  it("cannot crowd out the holders' group with grants", () => {
    const groups = times(30, (n) => `g${n}`);
    const fork = policy.fork();
    for (let n = 0; n < 1_000; n++) fork.put(binding('shop', `b${n}`, 'absent', ...groups.map(group)));
    expect(decide(fork, { name: 'ana', groups }, getPod('other')).because).toBe('too-large');
    expect(decide(fork, { name: 'ana', groups: [...groups, 'dedicated'] }, getPod('other')).allowed).toBe(
      true,
    );
  });
});

it('finds the rules that a role has no room to index', () => {
  const rules = new RuleSet([...times(12_000, (n) => get(`r${n}`)), get('*/log')]);
  const allows = (resource, subresource) => rules.allows({ verb: 'get', resource, subresource });
  expect([allows('r0'), allows('r11999'), allows('pods', 'log'), allows('pods')]).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

it('names the first of thousands of missing roles', () => {
  const policy = new Policy(times(5_000, (n) => binding('shop', `b${n}`, `Role/r${n}`, EVERYONE)));
  expect(reasonOf(decide(policy, ana, getPod('web')))).toMatch(
    /^RBAC: \[(role\S+ "r\d+" not found, ){20}and more\]$/,
  );
});

it('narrows to a scope that is repeated as if it were given once', () => {
  const narrowed = (count) => {
    const budget = new Budget();
    const rules = narrowToScopes(
      new Policy([view]),
      Array(count).fill('role:view:*:!'),
      'shop',
      [get('*')],
      budget,
    );
    return [rules, budget.spent];
  };
  expect(narrowed(3_000)).toEqual(narrowed(1));
});

it("says that who-can is incomplete when holders and their group's bindings multiply", () => {
  const policy = new Policy([
    view,
    binding(undefined, 'dedicated', 'dedicated-admins-cluster', ...times(1_000, (n) => group(`g${n}`))),
    ...times(1_000, (n) => binding('shop', `b${n}`, 'view', HOLDERS)),
  ]);
  const { groups, grants, isIncomplete } = whoCan(policy, getPod('web'), 0);
  expect([groups.length, isIncomplete]).toEqual([1_001, true]);
  expect(grants.length).toBeLessThan(100_000);
});
