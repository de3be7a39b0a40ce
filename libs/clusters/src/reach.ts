import { clustersOf, INFRA_ACCOUNTS, KUBERNETES_WEBHOOKS } from '@postern/api';
import type { Binding } from '@postern/rbac';

/** Where a binding applies in a cluster: everywhere, in each namespace that Postern manages, or in its own project's. */
export type Reach = 'cluster' | 'projects' | 'project';

/** A cluster binding to one of these applies to the whole cluster. */
export const WHOLE_CLUSTER_ROLES: readonly string[] = ['cluster-admin', 'cluster-reader'];

/**
 * The roles that everyone has by default, and those of Postern's default accounts. A project's admin can read those
 * accounts' tokens, which never expire, so a copy would outlast the admin's own grant.
 */
const NOT_COPIED = new Set([
  'basic-user',
  'cluster-status',
  'self-access-reviewer',
  'self-provisioner',
  'postern:access-requester',
  'postern:access-request-reviewer',
  'postern:explainer',
  'postern:own-session-manager',
  'system:basic-user',
  'system:discovery',
  'system:oauth-token-deleter',
  'system:openshift:useroauthaccesstoken-manager',
  'system:public-info-viewer',
  'system:scope-impersonation',
  'system:service-account-issuer-discovery',
  'system:deployer',
  'system:image-builder',
  'system:image-puller',
  ...INFRA_ACCOUNTS.map((name) => `system:${name}`),
  KUBERNETES_WEBHOOKS.role,
]);

/** Returns nothing for a binding that does not apply in this cluster. Its subjects and expiry are not looked at. */
export function reachOf(binding: Pick<Binding, 'metadata' | 'roleRef'>, cluster: string): Reach | undefined {
  const { roleRef, metadata } = binding;
  const named = clustersOf({ metadata });
  if (named ? !named.includes(cluster) : roleRef.kind === 'ClusterRole' && NOT_COPIED.has(roleRef.name))
    return undefined;
  if (metadata.namespace) return 'project';
  return named || WHOLE_CLUSTER_ROLES.includes(roleRef.name) ? 'cluster' : 'projects';
}
