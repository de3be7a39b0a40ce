import type { ApiObject } from './object.js';
import { parseServiceAccountUserName } from './user-info.js';
import { SYSTEM_PROJECTS } from './well-known.js';

/** The paths that a plain Kubernetes cluster calls, and the cluster role that may post to them. */
export const KUBERNETES_WEBHOOKS = {
  authenticate: '/webhooks/kubernetes/authenticate',
  authorize: '/webhooks/kubernetes/authorize',
  role: 'postern:kubernetes-webhook',
} as const;

const ACCOUNT_PREFIX = 'kubernetes-';

/** The service account with which a cluster calls the webhooks. Only cluster-admins can read its project's secrets. */
export const webhookAccountOf = (cluster: string) => ({
  namespace: SYSTEM_PROJECTS.authentication,
  name: ACCOUNT_PREFIX + cluster,
});

/** The cluster whose account this user is, if any. */
export function webhookClusterOf(user: string): string | undefined {
  const account = parseServiceAccountUserName(user);
  const isCluster =
    account?.namespace === SYSTEM_PROJECTS.authentication && account.name.startsWith(ACCOUNT_PREFIX);
  return isCluster ? account.name.slice(ACCOUNT_PREFIX.length) : undefined;
}

/** On a namespace, this label makes the project's bindings and service accounts apply in those clusters. */
export const KUBERNETES_LABEL = 'postern.io/kubernetes';

export const hasKubernetesLabel = (namespace: ApiObject | undefined) =>
  namespace?.metadata.labels?.[KUBERNETES_LABEL] === 'true';
