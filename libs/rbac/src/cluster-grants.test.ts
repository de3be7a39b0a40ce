import fc from 'fast-check';
import { EXPIRES_AT, Policy, authorize, grantsOf, reasonOf, visibleProjects, whoCan } from './index.js';

const CLUSTERS = 'postern.io/clusters';
const NOW = Date.parse('2030-01-01T12:00:00Z');
const HOLDERS = { kind: 'Group', name: 'system:holders:dedicated-reader' };
const SEEING = [
  { verbs: ['get'], apiGroups: [''], resources: ['namespaces'] },
  { verbs: ['get'], apiGroups: ['project.openshift.io'], resources: ['projects'] },
];

const role = (name, rules) => ({ kind: 'ClusterRole', metadata: { name }, rules });
const ROLES = [
  role('edit', [{ verbs: ['*'], apiGroups: [''], resources: ['pods', 'namespaces'] }]),
  role('dedicated-reader', [{ verbs: ['get'], apiGroups: [''], resources: ['nodes'] }]),
  role('seeing', SEEING),
];
const binding = (namespace, name, subject, roleName, annotations) => ({
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name, namespace, annotations },
  roleRef: { kind: 'ClusterRole', name: roleName },
  subjects: [subject],
});
const BEN = { kind: 'User', name: 'ben' };
const ben = { name: 'ben', groups: ['ops'] };
const pods = { verb: 'get', resource: 'pods', namespace: 'shop' };
const project = { verb: 'get', group: 'project.openshift.io', resource: 'projects', namespace: 'shop' };
const policyWith = (clusters, namespace) =>
  new Policy([...ROLES, binding(namespace, 'b', BEN, 'edit', { [CLUSTERS]: clusters })]);
const placesOf = (policy, action) =>
  [undefined, 'east', 'west'].filter((cluster) => authorize(policy.on(cluster), ben, action, NOW).allowed);

describe('a binding that names clusters', () => {
  it.each([
    ['west', 'shop', ['west'], [undefined]],
    ['west,east', 'shop', ['east', 'west'], [undefined]],
    ['western', 'shop', [], [undefined]],
    ['west', undefined, ['west'], []],
    ['', 'shop', [], []],
    ['*', 'shop', [], []],
    ['west;east', undefined, [], []],
  ])('with "%s" in %s gives its role on %j, and shows the project on %j', (text, namespace, full, seeing) => {
    const policy = policyWith(text, namespace);
    expect(placesOf(policy, pods)).toEqual(full);
    expect(placesOf(policy, project)).toEqual(seeing);
    expect(visibleProjects(policy, ben, NOW)).toEqual(new Set(seeing.length > 0 ? ['shop'] : []));
  });

  it('is named with its clusters in a reason', () => {
    const policy = policyWith('west', 'shop');
    const grant =
      'RBAC: allowed by RoleBinding "b/shop" of ClusterRole "edit" to User "ben" on cluster "west"';
    expect(reasonOf(authorize(policy.on('west'), ben, pods, NOW))).toBe(grant);
    expect(reasonOf(authorize(policy, ben, project, NOW))).toBe(
      `${grant}, which elsewhere only shows the project`,
    );
  });

  it('keeps its clusters in a copy', () => {
    const copy = new Policy([...ROLES, policyWith('west', 'shop').binding('b', 'shop')]);
    expect(placesOf(copy, pods)).toEqual(['west']);
  });

  it('stays in a snapshot, and out of the base of a fork', async () => {
    const policy = policyWith('west', 'shop');
    const fork = policy.on('east').fork();
    fork.put(binding('shop', 'b', BEN, 'edit', { [CLUSTERS]: 'east' }));
    expect([fork.cluster, placesOf(fork, pods), placesOf(policy, pods)]).toEqual([
      'east',
      ['east'],
      ['west'],
    ]);
    await policy.on('west').withSnapshot(async (snapshot) => {
      policy.remove(binding('shop', 'b'));
      expect([placesOf(snapshot, pods), placesOf(policy, pods)]).toEqual([['west'], []]);
    });
  });
});

it('decides in each place as a policy that has only the bindings for that place', () => {
  const some = (...values) => fc.constantFrom(...values);
  const bindings = fc.array(
    fc.record({
      namespace: some(undefined, 'shop', 'lab'),
      name: some(...'abcdef'),
      subject: some(BEN, { kind: 'User', name: 'ana' }, { kind: 'Group', name: 'ops' }, HOLDERS),
      role: some('edit', 'dedicated-reader', 'missing'),
      clusters: some(undefined, 'west', 'east', 'east,west'),
      expiry: some(undefined, undefined, '2030-01-01T11:00:00Z', '2030-01-01T13:00:00Z'),
    }),
    { maxLength: 25, size: 'max' },
  );
  const actions = [pods, project, { ...pods, resource: 'namespaces' }, { ...pods, resource: 'nodes' }];

  const check = (writes, cluster) => {
    const [policy, model] = [new Policy(ROLES), new Policy(ROLES)];
    for (const { namespace, name, subject, role, clusters, expiry } of writes) {
      const until = { [EXPIRES_AT]: expiry };
      policy.put(binding(namespace, name, subject, role, { ...until, [CLUSTERS]: clusters }));
      if (!clusters || clusters.split(',').includes(cluster))
        model.put(binding(namespace, name, subject, role, until));
      else if (namespace && !cluster) model.put(binding(namespace, name, subject, 'seeing', until));
      else model.remove(binding(namespace, name));
    }
    const answersOf = (asked) => ({
      visible: visibleProjects(asked, ben, NOW),
      grants: grantsOf(asked, ben, 'shop', NOW)
        .filter(({ roleKey }) => asked.roleByKey(roleKey)?.rules.length)
        .map(({ scope, binding }) => `${scope}/${binding.metadata.name}`)
        .sort(),
      actions: actions.map((action) => {
        const { users, groups } = whoCan(asked, action, NOW);
        return { users, groups, allowed: authorize(asked, ben, action, NOW).allowed };
      }),
    });
    expect(answersOf(policy.on(cluster))).toEqual(answersOf(model));
  };
  fc.assert(fc.property(bindings, some(undefined, 'east', 'west'), check), { seed: 1, numRuns: 400 });
});
