import { ANNOTATIONS, ClusterRoleBinding, isStatusError, RoleBinding, storedKindOf } from '@postern/api';
import { type Kind, unavailable } from '@postern/api';
import { type ResourceCommand, type ResourceReply, runCommandForClusters } from '@postern/contracts';
import type { RpcClient } from '@postern/runtime';
import { bodyMentions } from './body-mentions.js';

/** As a key, and as a part of a JSON patch's path. */
const SPELLINGS = [ANNOTATIONS.clusters, ANNOTATIONS.clusters.replace('/', '~1')];

/** Whether a write may give a binding the annotation that names clusters. A false alarm does no harm. */
export function mayNameClusters(kind: Kind, { body }: ResourceCommand): boolean {
  const stored = storedKindOf(kind);
  return (stored === RoleBinding || stored === ClusterRoleBinding) && bodyMentions(body, SPELLINGS);
}

export async function sendForClusters(rpc: RpcClient, command: ResourceCommand): Promise<ResourceReply> {
  try {
    return await rpc.sendRaw(runCommandForClusters, command);
  } catch (error) {
    // The owner's own errors have no cause.
    if (!isStatusError(error, 'ServiceUnavailable') || !error.cause) throw error;
    throw unavailable(`${error.message}, or it is of a version that has no grants for one cluster`, error);
  }
}
