/**
 * Anyone may request a project named like one of a cluster's namespaces. So what a project's admins
 * control, its bindings and its accounts, counts in a cluster only once a cluster-admin has marked it.
 */
import { KUBERNETES_LABEL, parseServiceAccountUserName } from '@postern/api';
import type { UserInfo } from '@postern/api';
import type { View } from '@postern/event-store';
import type { Decision } from '@postern/rbac';
import { PROJECT_INDEX } from '../access/projects.js';
import { statusOf } from '../reviews/access-reviews.js';

/** Why a user counts for nothing in a cluster, if that is so. */
export function whyUnknown(view: View, { name }: UserInfo): string | undefined {
  return whyUnmarked(view, parseServiceAccountUserName(name)?.namespace);
}

/** A decision as a cluster gets it. Only a scope denies: any other refusal leaves it to the cluster's own RBAC. */
export function statusForCluster(view: View, user: UserInfo, decision: Decision) {
  if (decision.because !== 'grant') return statusOf(decision);
  // A decision names a local binding only where no cluster-wide one allows.
  const reason = whyUnknown(view, user) ?? whyUnmarked(view, decision.grant.binding.metadata.namespace);
  return reason ? { allowed: false, reason } : statusOf(decision);
}

function whyUnmarked(view: View, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const project = view.index(PROJECT_INDEX).get(name);
  if (project?.isActive && project.isMarked) return undefined;
  return `Postern has no active project "${name}" with the label ${KUBERNETES_LABEL}=true`;
}
