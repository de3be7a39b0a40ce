import { message, type Traced } from './message.js';

/** The current token of a Cluster, for the gateway. The reply is empty if the Cluster with this UID is gone. */
export const clusterCredential = message<Traced & { name: string; uid: string }, { token?: string }>(
  'clusters',
  'credential',
);

/**
 * Waits briefly until the cluster has a binding for each of these synthetic groups, in a project's namespace or,
 * without `project`, cluster-wide. `problem` says why one is missing, in words for the project's members.
 */
export const awaitRoleCopies = message<
  Traced & { cluster: string; project?: string; groups: string[] },
  { ready: string[]; problem?: string }
>('clusters', 'await-role-copies');

/** Whether every cluster that selects a terminating project has deleted the namespace that was created for it. */
export const namespacesDeleted = message<Traced & { name: string; uid: string }, { deleted: boolean }>(
  'clusters',
  'namespaces-deleted',
);
