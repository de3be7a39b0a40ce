import { clusterPolicyOf } from '@postern/clusters';
import { Policy } from '@postern/rbac';
import { readableIn, secretsEverywhere, secretsIn, secretsOnClusters } from './readable-secrets.js';

const rule = (verbs, resources, fields?) => ({ verbs, apiGroups: [''], resources, ...fields });
const ALL = [rule(['get'], ['secrets'])];

/** Carla's access through one binding, with the connected cluster `east`, which selects only `shop`. */
function accessBy(rules, { namespace, role = 'reader', annotations, groups = [] } = {}) {
  const policy = new Policy([
    { kind: 'ClusterRole', metadata: { name: role }, rules },
    {
      kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
      metadata: { name: 'b', namespace, annotations },
      roleRef: { kind: 'ClusterRole', name: role },
      subjects: [{ kind: 'User', name: 'carla' }],
    },
  ]);
  const east = { metadata: { name: 'east' }, spec: { projectSelector: 'kubernetes.io/metadata.name=shop' } };
  const clusters = [clusterPolicyOf(policy, east, (name) => ({ name, uid: name }))];
  return { policy, clusters, user: { name: 'carla', groups }, leaver: { time: 1e12 }, heldRoles: [] };
}

const messagesOf = (followUps) => followUps.map(({ message }) => message);

it.each([
  [ALL, 'all'],
  [[rule(['list'], ['secrets'])], 'all'],
  [[rule(['watch'], ['*'])], 'all'],
  [[rule(['*'], ['secrets'], { resourceNames: ['b', 'a'] })], ['a', 'b']],
  [[rule(['delete'], ['secrets']), rule(['get'], ['pods'])], []],
  [[rule(['get'], ['secrets'], { apiGroups: ['example.org'] })], []],
])('finds what %j lets someone read', (rules, expected) => {
  expect(readableIn(accessBy(rules, { namespace: 'shop' }), 'shop')).toEqual(expected);
});

it('leaves out a grant that had expired', () => {
  const annotations = { 'postern.io/expires-at': '2000-01-01T00:00:00Z' };
  expect(readableIn(accessBy(ALL, { namespace: 'shop', annotations }), 'shop')).toEqual([]);
});

it("reports a project's namespace only on the clusters that select it", () => {
  expect(messagesOf(secretsOnClusters(accessBy(ALL, { namespace: 'shop' }), 'shop'))).toEqual([
    'They could read every Secret in namespace "shop" on cluster "east".',
  ]);
  expect(secretsOnClusters(accessBy(ALL, { namespace: 'lab' }), 'lab')).toEqual([]);
});

const IN_POSTERN = 'They could read every Secret in every project, system projects included.';
const WHOLE = 'They could read every Secret in all of cluster "east".';

it.each([
  [{}, [IN_POSTERN, `They could read every Secret in the projects' namespaces on cluster "east".`]],
  [{ role: 'cluster-admin' }, [IN_POSTERN, WHOLE]],
  [{ annotations: { 'postern.io/clusters': 'east' } }, [WHOLE]],
  [{ annotations: { 'postern.io/clusters': 'west' } }, []],
  [{ namespace: 'shop', groups: ['system:masters'] }, [IN_POSTERN, WHOLE]],
])('says how far the cluster-wide access %j reached', (how, expected) => {
  expect(messagesOf(secretsEverywhere(accessBy(ALL, how)))).toEqual(expected);
});

it('says when it lists only some of the Secrets', () => {
  const stored = Array.from({ length: 150 }, (_, index) => ({ metadata: { name: `s${index}` } }));
  const [{ secrets, truncated, message }] = secretsIn('shop', 'all', stored);
  expect([secrets.length, truncated]).toEqual([100, true]);
  expect(message).toMatch(/ and 140 more\.$/);
});
