import { ApiError } from '../client/api-client.js';
import { write } from './write.js';

const RBAC = 'rbac.authorization.k8s.io/v1';

it.each([
  [RBAC, 'ClusterRoleBinding', { sent: 1, refused: ['the key'] }],
  ['user.openshift.io/v1', 'Group', { sent: 1, refused: ['the key'] }],
  [RBAC, 'ClusterRole', { sent: 2, refused: [] }],
])('handles a %s %s that has changed since the preview', async (apiVersion, kind, expected) => {
  const object = {
    apiVersion,
    kind,
    metadata: { name: 'a', uid: 'u' },
    ...(kind.endsWith('Binding') && { roleRef: {} }),
  };
  const outcome = { sent: 0, refused: [] };
  async function send() {
    if (++outcome.sent === 1) throw new ApiError(409, 'Conflict', 'the object has been modified');
    return object;
  }
  const plan = {
    writes: [{ key: 'the key', wanted: object, existing: { ...object }, object }],
    merge: (wanted) => ({ object: wanted }),
    bodyOf: (step) => step.object,
    refuse: (key) => outcome.refused.push(key),
    refuseDependents: () => undefined,
  };
  await write({ api: { send }, get: async () => ({ ...object }) }, plan);
  expect(outcome).toEqual(expected);
});
