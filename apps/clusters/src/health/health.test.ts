import { UnsuitableCluster } from '@postern/cluster-account';
import { ClusterUnreachable, KubernetesError } from '../connection/errors.js';
import { connected, failed, withHealth } from './health.js';

const synced = { type: 'Synced', status: 'True' };
const status = { id: 'a', namespaces: 3, credentialExpiresAt: '1970-01-01T00:01:00Z', conditions: [synced] };
const cluster = { metadata: { name: 'east' }, spec: {}, status };

it.each([
  [new ClusterUnreachable('refused'), 0, 'Unreachable'],
  [new KubernetesError(401, 'Unauthorized', ''), 59_999, 'CredentialRejected'],
  [new KubernetesError(401, 'Unauthorized', ''), 60_000, 'CredentialExpired'],
  [new KubernetesError(403, 'Forbidden', ''), 0, 'Forbidden'],
  [new KubernetesError(502, '', ''), 0, 'UnexpectedResponse'],
  [new UnsuitableCluster('too old'), 0, 'UnexpectedResponse'],
])('gives failure %# its reason', (error, now, reason) => {
  expect(failed(cluster, error, now)).toMatchObject({ ready: false, reason });
});

it("keeps the controller's fields", () => {
  expect(withHealth(cluster, connected({ id: 'a', version: 'v1.34.1' }), 0).status).toEqual({
    ...status,
    version: 'v1.34.1',
    conditions: [
      { type: 'Ready', status: 'True', reason: 'Connected', lastTransitionTime: '1970-01-01T00:00:00Z' },
      synced,
    ],
  });
});

it('changes nothing while the reason stays, whatever the message', () => {
  const down = withHealth(cluster, failed(cluster, new ClusterUnreachable('10.0.0.1 refused'), 0), 0);
  expect(withHealth(down, failed(down, new ClusterUnreachable('10.0.0.2 refused'), 30_000), 30_000)).toEqual(
    down,
  );
});
