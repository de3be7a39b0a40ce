import { MANAGED_LABELS } from '@postern/clusters';
import type { KubernetesClient, RequestOptions } from '../../connection/kubernetes-client.js';
import { rbacCollection, type ClusterObject } from '../rules/cluster-object.js';
import type { Found, Target } from './changes.js';

const PAGE_SIZE = 500;

export const metadataOnly = (kind: 'PartialObjectMetadata' | 'PartialObjectMetadataList') =>
  `application/json;as=${kind};g=meta.k8s.io;v=v1`;

interface Page {
  items: ClusterObject[] | null;
  metadata: { continue?: string };
}

/** The objects that a label selector picks, by default only their metadata. Only one page is in memory at a time. */
export async function* labelled(
  client: KubernetesClient,
  collection: string,
  labelSelector: string,
  { signal, accept = metadataOnly('PartialObjectMetadataList') }: RequestOptions = {},
): AsyncGenerator<ClusterObject> {
  const query = new URLSearchParams({ labelSelector, limit: String(PAGE_SIZE) });
  const options = { accept, signal };
  for (;;) {
    const { items, metadata } = await client.request<Page>(
      'GET',
      `${collection}?${query.toString()}`,
      options,
    );
    yield* items ?? [];
    if (!metadata.continue) return;
    query.set('continue', metadata.continue);
  }
}

/** Postern's bindings and then its roles, in one namespace or cluster-wide. */
export async function copiesIn({ client, signal }: Target, namespace?: string): Promise<Found[]> {
  const kinds = namespace ? ['RoleBinding', 'Role'] : ['ClusterRoleBinding', 'ClusterRole'];
  const lists = kinds.map(async (kind) => {
    const collection = rbacCollection(kind, namespace);
    const query = { labelSelector: MANAGED_LABELS.roleCopy };
    const { items } = await client.list<ClusterObject>(collection, query, { signal });
    return items.map((object) => ({ kind, collection, object }));
  });
  return (await Promise.all(lists)).flat();
}
