import { MANAGED_LABELS, pathOf } from '@postern/clusters';
import { isKubernetesError } from '../connection/errors.js';
import type { KubernetesClient } from '../connection/kubernetes-client.js';
import { concurrently } from './reconcile/concurrently.js';
import { labelled, metadataOnly } from './reconcile/listing.js';
import { NAMESPACES, RBAC_KINDS, rbacCollection } from './rules/cluster-object.js';

const { roleCopy, projectUid } = MANAGED_LABELS;

/**
 * Takes every copy of a role, and every binding to a synthetic group, out of a cluster whose Cluster has been deleted.
 * Namespaces stay. They keep the label that says for which project they were created, in case it is added again.
 */
export async function pruneCluster(client: KubernetesClient): Promise<void> {
  const accept = `${metadataOnly('PartialObjectMetadataList')},application/json`;
  for (const kind of RBAC_KINDS) {
    const collections = new Set<string>();
    for await (const { metadata } of labelled(client, rbacCollection(kind), roleCopy))
      collections.add(rbacCollection(kind, metadata.namespace));
    await concurrently(collections, (collection) =>
      client.request('DELETE', `${collection}?labelSelector=${encodeURIComponent(roleCopy)}`, { accept }),
    );
  }

  const paths: string[] = [];
  for await (const namespace of labelled(client, NAMESPACES, projectUid))
    paths.push(pathOf(NAMESPACES, namespace));
  await concurrently(paths, (path) =>
    client.patch(path, { metadata: { labels: { [projectUid]: null } } }).catch((error: unknown) => {
      if (!isKubernetesError(error, 'NotFound')) throw error;
    }),
  );
}
