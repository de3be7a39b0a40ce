import { aggregate } from '@postern/rbac';
import { clusterBinding, group } from '../defaults/declare.js';
import { DEFAULT_POLICY } from '../defaults/default-policy.js';
import { administers } from './administrators.js';
import { isSystemGrant } from './system-grants.js';

const RBAC = 'rbac.authorization.k8s.io';
const roles = DEFAULT_POLICY.filter(({ kind }) => kind === 'ClusterRole');
const aggregated = aggregate(roles);
const rule = (verb, apiGroup, resource, resourceNames) => ({
  verbs: [verb],
  apiGroups: [apiGroup],
  resources: [resource],
  resourceNames,
});

it('finds the administrators among the default roles', () => {
  const administering = (isClusterWide) =>
    roles
      .filter(({ metadata: { name } }) => !name.includes('aggregate'))
      .filter(({ metadata, rules }) => administers(aggregated.get(metadata.name) ?? rules, isClusterWide))
      .map(({ metadata }) => metadata.name)
      .sort();
  const inProject = [
    'admin',
    'cluster-admin',
    'dedicated-admins-cluster',
    'dedicated-admins-project',
    'registry-admin',
  ];
  expect(administering(false)).toEqual(inProject);
  expect(administering(true)).toEqual([...inProject, 'sudoer']);
});

it.each([
  [rule('*', '*', '*'), true, true],
  [rule('patch', RBAC, 'rolebindings', ['one']), true, true],
  [rule('create', 'authorization.openshift.io', 'rolebindings'), true, true],
  [rule('escalate', RBAC, 'roles'), true, true],
  [rule('create', RBAC, 'clusterrolebindings'), false, true],
  [rule('impersonate', '', 'users', ['ana']), false, true],
  [rule('update', 'user.openshift.io', 'groups'), false, true],
  [rule('patch', 'config.openshift.io', 'oauths'), false, true],
  [rule('list', '*', '*'), false, false],
  [rule('create', 'example.org', 'rolebindings'), false, false],
])('judges %j by what it allows: %s in a project, %s cluster-wide', (given, inProject, clusterWide) => {
  expect([administers([given], false), administers([given], true)]).toEqual([inProject, clusterWide]);
});

it('does not hide a default grant whose role now makes everyone an administrator', () => {
  const principal = { type: 'group', name: 'system:authenticated' };
  const binding = clusterBinding('basic-users', 'basic-user', group(principal.name));
  const grant = (rules) => ({ link: { binding, principal }, holder: principal, role: { rules } });
  expect(isSystemGrant(grant([rule('get', '', 'users')]))).toBe(true);
  expect(isSystemGrant(grant([rule('*', '*', '*')]))).toBe(false);
});
