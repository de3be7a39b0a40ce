import type { ApiObject } from './object.js';

/** The paths at which a plain Kubernetes cluster asks, and the cluster role that may post to them. */
export const KUBERNETES_WEBHOOKS = {
  authenticate: '/webhooks/kubernetes/authenticate',
  authorize: '/webhooks/kubernetes/authorize',
  role: 'postern:kubernetes-webhook',
} as const;

/** On a namespace, it lets the project's bindings and accounts count in those clusters. */
export const KUBERNETES_LABEL = 'postern.io/kubernetes';

export const isMarkedForKubernetes = (namespace: ApiObject | undefined) =>
  namespace?.metadata.labels?.[KUBERNETES_LABEL] === 'true';
