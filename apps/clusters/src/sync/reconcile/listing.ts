import { MANAGED_LABELS } from '@postern/clusters';
import type { KubernetesClient, ListOptions } from '../../connection/kubernetes-client.js';
import { rbacCollection, type ClusterObject } from '../rules/cluster-object.js';
import type { Found, Target } from './changes.js';

/** Far more than the copies of one project, or of the whole cluster, can be. */
const MAX_COPIES_BYTES = 128 * 1024 * 1024;

export const metadataOnly = (kind: 'PartialObjectMetadata' | 'PartialObjectMetadataList') =>
  `application/json;as=${kind};g=meta.k8s.io;v=v1`;

/** The objects that a label selector picks, by default only their metadata. */
export function labelled(
  client: KubernetesClient,
  collection: string,
  labelSelector: string,
  options: ListOptions = {},
): AsyncGenerator<ClusterObject> {
  const accept = metadataOnly('PartialObjectMetadataList');
  return client.list<ClusterObject>(collection, { labelSelector }, { accept, ...options });
}

/** Postern's bindings and then its roles, in one namespace or cluster-wide. */
export async function copiesIn({ client, signal }: Target, namespace?: string): Promise<Found[]> {
  const kinds = namespace ? ['RoleBinding', 'Role'] : ['ClusterRoleBinding', 'ClusterRole'];
  const lists = kinds.map(async (kind) => {
    const collection = rbacCollection(kind, namespace);
    const options = { signal, accept: 'application/json', maxBytes: MAX_COPIES_BYTES };
    const found: Found[] = [];
    for await (const object of labelled(client, collection, MANAGED_LABELS.roleCopy, options))
      found.push({ kind, collection, object });
    return found;
  });
  return (await Promise.all(lists)).flat();
}
