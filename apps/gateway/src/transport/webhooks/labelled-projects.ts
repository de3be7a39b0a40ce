/**
 * Anyone may request a project named like one of a cluster's namespaces. So what a project's admins
 * control, its bindings and its service accounts, applies in a cluster only once a cluster-admin has labelled it.
 */
import { KUBERNETES_LABEL, parseServiceAccountUserName, type UserInfo } from '@postern/api';
import { isLabelled } from '@postern/clusters';
import type { View } from '@postern/event-store';
import type { Decision } from '@postern/rbac';
import { statusOf } from '../../authorization/access-reviews.js';
import { PROJECT_INDEX } from '../../storage/project-index.js';

/** Why a cluster must not accept this user, if there is a reason. */
export function whyRejected(view: View, { name }: UserInfo): string | undefined {
  return whyUnlabelled(view, parseServiceAccountUserName(name)?.namespace);
}

/** A decision as a cluster gets it. Only a scope or a disabled user denies: any other "not allowed" is left to the cluster's own RBAC. */
export function statusForCluster(view: View, user: UserInfo, decision: Decision) {
  if (decision.because !== 'grant') return statusOf(decision);
  // A decision names a local binding only where no cluster-wide one allows.
  const reason = whyRejected(view, user) ?? whyUnlabelled(view, decision.grant.binding.metadata.namespace);
  return reason ? { allowed: false, reason } : statusOf(decision);
}

function whyUnlabelled(view: View, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const project = view.index(PROJECT_INDEX).get(name);
  if (project?.isActive && isLabelled(project)) return undefined;
  return `Postern has no active project "${name}" with the label ${KUBERNETES_LABEL}=true`;
}
