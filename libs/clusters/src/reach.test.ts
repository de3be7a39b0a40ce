import { reachOf } from './reach.js';

it.each([
  ['a project binding', { role: 'edit', namespace: 'shop' }, 'project'],
  ['cluster-admin in a project', { role: 'cluster-admin', namespace: 'shop' }, 'project'],
  ['cluster-admin', { role: 'cluster-admin' }, 'cluster'],
  ['cluster-reader', { role: 'cluster-reader' }, 'cluster'],
  ['any other cluster binding', { role: 'dedicated-admins-cluster' }, 'projects'],
  ['a cluster binding that names the cluster', { role: 'view', on: 'west, east' }, 'cluster'],
  ['a project binding that names the cluster', { role: 'view', namespace: 'shop', on: 'east' }, 'project'],
  ['a binding for another cluster', { role: 'cluster-admin', on: 'eastern' }, undefined],
  ['a binding that names no cluster', { role: 'cluster-admin', on: '' }, undefined],
  ['what everyone has', { role: 'basic-user' }, undefined],
  ["what a project's default accounts have", { role: 'system:deployer', namespace: 'shop' }, undefined],
  [
    'a Role that is named like such a role',
    { role: 'basic-user', kind: 'Role', namespace: 'shop' },
    'project',
  ],
])('places %s', (_, { role, kind = 'ClusterRole', namespace, on }, expected) => {
  const annotations = on === undefined ? undefined : { 'postern.io/clusters': on };
  const binding = { metadata: { name: 'b', namespace, annotations }, roleRef: { kind, name: role } };
  expect(reachOf(binding, 'east')).toBe(expected);
});
