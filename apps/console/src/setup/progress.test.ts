import { progressOf } from './progress.js';

const named = (name, fields = {}) => ({ metadata: { name }, ...fields });
const binding = (kind, name, annotations = {}, role = 'cluster-admin') => ({
  metadata: { annotations },
  roleRef: { name: role },
  subjects: [{ kind, name }],
});
const config = (status, name = 'local') => ({
  spec: { identityProviders: [{ name, type: 'HTPasswd' }] },
  status: { conditions: [{ type: `IdentityProvider/${name}`, status }] },
});
const READY = {
  config: config('True'),
  bindings: [binding('User', 'system:admin'), binding('Group', 'system:masters'), binding('User', 'ana')],
  groups: [named('ops', { users: ['ana', 'ben'] })],
  users: [named('ana', { identities: ['local:ana'] })],
  disabled: [],
  projects: [],
  hasKubeadmin: true,
  viewer: 'ana',
};

it('counts people, and not the system', () => {
  expect(progressOf({ ...READY, bindings: [...READY.bindings, binding('Group', 'ops')] })).toEqual({
    working: ['local'],
    notWorking: [],
    withoutRecheck: ['local'],
    administrators: ['ana', 'ben'],
    withLogin: ['ana'],
    hasKubeadmin: true,
    mayRemoveKubeadmin: true,
    projects: 0,
  });
});

it.each([
  ['the viewer is kubeadmin', { viewer: 'kube:admin' }],
  [
    'the grant expires',
    { bindings: [binding('User', 'ana', { 'postern.io/expires-at': '2999-01-01T00:00:00Z' })] },
  ],
  ['the grant is for one cluster', { bindings: [binding('User', 'ana', { 'postern.io/clusters': 'east' })] }],
  ['the role is another', { bindings: [binding('User', 'ana', {}, 'admin')] }],
  ['the subject is an account of that name', { bindings: [binding('ServiceAccount', 'ana')] }],
  ['she is disabled', { disabled: [named('ana')] }],
  ['she has no identity', { users: [named('ana', { identities: [] })] }],
  ['her provider fails', { config: config('False') }],
  ['only another provider works', { config: config('True', 'loc') }],
])('does not offer to remove kubeadmin if %s', (_, facts) => {
  expect(progressOf({ ...READY, ...facts }).mayRemoveKubeadmin).toBe(false);
});
