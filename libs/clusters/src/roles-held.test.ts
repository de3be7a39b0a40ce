import { Policy } from '@postern/rbac';
import { MAX_ROLES, rolesHeld } from './roles-held.js';

const NOW = Date.parse('2030-01-01T00:00:00Z');
const ana = { name: 'ana', groups: ['devs'] };
const shop = { name: 'shop', uid: 'u1' };

const role = (name, namespace) => ({
  kind: namespace ? 'Role' : 'ClusterRole',
  metadata: { name, namespace },
  rules: [{ verbs: ['get'], apiGroups: [''], resources: ['pods'] }],
});
let count = 0;
const binding = (name, namespace, { annotations, kind = 'ClusterRole', group } = {}) => ({
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name: `b${count++}`, namespace, annotations },
  roleRef: { kind, name },
  subjects: [group ? { kind: 'Group', name: group } : { kind: 'User', name: 'ana' }],
});
const ROLES = ['view', 'edit', 'cluster-admin', 'cluster-reader', 'basic-user'].map((name) => role(name));

function held(objects, project, user = ana) {
  const policy = new Policy([...ROLES, ...objects]).on('east');
  return rolesHeld(policy, user, { cluster: 'east', project }, NOW).map(
    ({ group, copy }) => `${copy.name.split(':')[1]} ${group.replace(`:${copy.digest}`, '')}`,
  );
}

const on = (cluster) => ({ annotations: { 'postern.io/clusters': cluster } });
const expired = { annotations: { 'postern.io/expires-at': '2030-01-01T00:00:00Z' } };

it.each([
  [
    'a role once',
    [binding('edit', 'shop'), binding('edit', 'shop', { group: 'devs' })],
    shop,
    ['edit postern:project:u1'],
  ],
  ['nothing of another project', [binding('edit', 'lab')], shop, []],
  ['nothing that has expired', [binding('edit', 'shop', expired)], shop, []],
  ['no role that is missing', [binding('gone', 'shop')], shop, []],
  ['nothing that everyone has', [binding('basic-user')], shop, []],
  ['a cluster binding in a project', [binding('view')], shop, ['view postern:project:u1']],
  ['no such binding elsewhere', [binding('view')], undefined, []],
  ['cluster-reader anywhere', [binding('cluster-reader')], undefined, ['cluster-reader postern:cluster']],
  [
    'a cluster binding that names the cluster',
    [binding('view', undefined, on('east'))],
    undefined,
    ['view postern:cluster'],
  ],
  ['no grant for another cluster', [binding('edit', 'shop', on('west'))], shop, []],
  [
    'another group in a labelled project',
    [binding('edit', 'shop')],
    { ...shop, labels: { 'postern.io/kubernetes': 'true' } },
    ['edit postern:labelled-project:u1'],
  ],
])('names %s', (_, bindings, project, expected) => {
  expect(held(bindings, project)).toEqual(expected);
});

it('makes a member of system:masters a cluster-admin without a binding', () => {
  expect(held([], shop, { name: 'root', groups: ['system:masters'] })).toEqual([
    'cluster-admin postern:cluster',
  ]);
});

it("lets no number of a project's Roles crowd out a cluster role", () => {
  const local = Array.from({ length: 2 * MAX_ROLES }, (_, index) => [
    role(`r${index}`, 'shop'),
    binding(`r${index}`, 'shop', { kind: 'Role' }),
  ]);
  const roles = held([...local.flat(), binding('edit', 'shop', { group: 'devs' })], shop);
  expect([roles.length, roles[0]]).toEqual([MAX_ROLES, 'edit postern:project:u1']);
});
