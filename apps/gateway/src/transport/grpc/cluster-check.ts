import { Cluster, notFound, type UserInfo } from '@postern/api';
import {
  type ActiveProjects,
  caveatsOfDecision,
  clusterPolicyOf,
  DECIDED_BY_POSTERN,
} from '@postern/clusters';
import { isDecidedByPostern, webhookClustersIn } from '@postern/clusters';
import { POLICY_INDEX } from '@postern/decision-index';
import type { View } from '@postern/event-store';
import { type Attributes, authorize } from '@postern/rbac';
import { PROJECT_INDEX } from '../../storage/project-index.js';

/** Decides as far as Postern knows the cluster, without asking it. Pass the read barrier first. */
export function checkOnCluster(view: View, name: string, user: UserInfo, attributes: Attributes) {
  const policy = view.index(POLICY_INDEX);
  const connected = view.get(Cluster, name);
  if (!connected && !webhookClustersIn(policy).includes(name)) throw notFound(Cluster, name);
  const projects: ActiveProjects = (project) => {
    const { isActive, uid = '', labels } = view.index(PROJECT_INDEX).get(project) ?? {};
    return isActive ? { name: project, uid, labels } : undefined;
  };
  const now = Date.now();
  const cluster =
    connected && isDecidedByPostern(attributes)
      ? undefined
      : clusterPolicyOf(policy, connected ?? name, projects);
  const decision = cluster?.decide(user, attributes, now) ?? authorize(policy, user, attributes, now);
  const notes = cluster
    ? caveatsOfDecision(cluster, { user, attributes, now }, decision)
    : [DECIDED_BY_POSTERN];
  return { decision, notes };
}
