import type { Namespace } from '@postern/api';
import { isLabelled, MANAGED_LABELS, POD_SECURITY_LABEL } from '@postern/clusters';
import type { ClusterObject } from './cluster-object.js';

const { projectUid, createdFor } = MANAGED_LABELS;

/** A project's admin could otherwise run a privileged pod, and become root on a node. */
const POD_SECURITY_LEVEL = 'baseline';

type NamespacePlan =
  | { action: 'create'; labels: Record<string, string> }
  /** Bind the project's roles in it, after adding these labels. */
  | { action: 'manage'; labels: Record<string, string> }
  /** Take Postern's roles and bindings out, and leave the rest. `isTaken` if the project should have had it. */
  | { action: 'release'; isTaken: boolean }
  | { action: 'delete' }
  /** It is being deleted, and its name is needed or is to be freed. */
  | { action: 'wait' }
  | { action: 'none' };

/**
 * Decides what to do with the namespace that has a project's name. `project` is unset if there is no such project,
 * or if the cluster does not select it.
 */
export function planNamespace(
  project: Pick<Namespace, 'metadata'> | undefined,
  namespace: ClusterObject | undefined,
): NamespacePlan {
  const { uid, deletionTimestamp: isTerminating } = project?.metadata ?? {};
  if (!namespace) {
    if (!uid || isTerminating) return { action: 'none' };
    const labels = { [projectUid]: uid, [createdFor]: uid, [POD_SECURITY_LABEL]: POD_SECURITY_LEVEL };
    return { action: 'create', labels };
  }
  if (!project || !uid) return { action: 'release', isTaken: false };

  const { labels = {}, deletionTimestamp: isBeingDeleted } = namespace.metadata;
  const isOwn = labels[createdFor] === uid;
  if (isTerminating && !isOwn) return { action: 'release', isTaken: false };
  if (isBeingDeleted) return { action: 'wait' };
  if (isTerminating) return { action: 'delete' };
  if (!isOwn && !isLabelled(project.metadata)) return { action: 'release', isTaken: true };

  const missing: Record<string, string> = {};
  if (labels[projectUid] !== uid) missing[projectUid] = uid;
  // A cluster-admin may choose another level. An adopted namespace may hold workloads that a level would break.
  if (isOwn && !labels[POD_SECURITY_LABEL]) missing[POD_SECURITY_LABEL] = POD_SECURITY_LEVEL;
  return { action: 'manage', labels: missing };
}
