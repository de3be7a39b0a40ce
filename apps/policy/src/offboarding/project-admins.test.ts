import { Policy } from '@postern/rbac';
import { projectWithoutAdmin } from './project-admins.js';

const admin = {
  kind: 'ClusterRole',
  metadata: { name: 'admin' },
  rules: [{ verbs: ['*'], apiGroups: ['rbac.authorization.k8s.io'], resources: ['rolebindings'] }],
};
const binding = (name, subject, annotations?) => ({
  kind: 'RoleBinding',
  metadata: { name, namespace: 'shop', annotations },
  roleRef: { kind: 'ClusterRole', name: 'admin' },
  subjects: [subject],
});
const user = (name) => ({ kind: 'User', name });
const group = (name) => ({ kind: 'Group', name });
const GROUPS = { team: ['carla', 'ben'], alone: ['carla', 'gone'] };

it.each([
  ['another user', user('ben'), undefined, false],
  ['a group with another member', group('team'), undefined, false],
  ['a disabled user', user('gone'), undefined, true],
  ['a group of the leaver and a disabled user', group('alone'), undefined, true],
  ['a group that does not exist', group('none'), undefined, true],
  ['a service account', { kind: 'ServiceAccount', name: 'deployer' }, undefined, true],
  ['the dedicated administrators', group('system:holders:dedicated-admins-cluster'), undefined, true],
  ['a temporary admin', user('ben'), { 'postern.io/expires-at': '2100-01-01T00:00:00Z' }, true],
  ['an admin on one cluster', user('ben'), { 'postern.io/clusters': 'east' }, true],
])('decides whether %s still administers the project', (_, subject, annotations, isReported) => {
  const policy = new Policy([admin, binding('own', user('carla')), binding('other', subject, annotations)]);
  policy.put({ kind: 'DisabledUser', metadata: { name: 'gone' } });
  const past = { policy, user: { name: 'carla', groups: [] }, leaver: { name: 'carla', time: 0 } };
  const view = { get: (_kind, name) => GROUPS[name] && { users: GROUPS[name] } };
  expect(projectWithoutAdmin(past, { policy, view }, 'shop')).toHaveLength(isReported ? 1 : 0);
});
