import { ACCOUNT_MANIFESTS, admissionManifests, manifestPath } from '@postern/clusters';
import type { KubernetesClient } from '../connection/kubernetes-client.js';

const ofKinds = (...kinds: string[]) =>
  kinds.flatMap((kind) => ACCOUNT_MANIFESTS.filter(({ object }) => object.kind === kind));

/**
 * Removes the admission policies, and then the account that does it. An account cannot delete both itself and its
 * last binding. So the binding goes, which ends all of its rights, and the garbage collector takes the rest.
 */
export async function uninstall(client: KubernetesClient, cluster: string): Promise<void> {
  for (const manifest of admissionManifests(cluster).toReversed())
    await client.delete(manifestPath(manifest));
  for (const binding of ofKinds('ClusterRoleBinding')) {
    const { apiVersion, kind, metadata } = binding.object;
    const { uid } = (await client.request<{ metadata: { uid: string } }>('GET', manifestPath(binding)))
      .metadata;
    const ownerReferences = [{ apiVersion, kind, name: metadata.name, uid }];
    for (const manifest of ofKinds('ServiceAccount', 'ClusterRole'))
      await client.patch(manifestPath(manifest), { metadata: { ownerReferences } });
    for (const manifest of ofKinds('RoleBinding', 'Role')) await client.delete(manifestPath(manifest));
    await client.delete(manifestPath(binding), { uid });
  }
}
