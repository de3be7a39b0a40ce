import type { ApiObject } from './object.js';

/** The paths that a plain Kubernetes cluster calls, and the cluster role that may post to them. */
export const KUBERNETES_WEBHOOKS = {
  authenticate: '/webhooks/kubernetes/authenticate',
  authorize: '/webhooks/kubernetes/authorize',
  role: 'postern:kubernetes-webhook',
} as const;

/** On a namespace, this label makes the project's bindings and service accounts apply in those clusters. */
export const KUBERNETES_LABEL = 'postern.io/kubernetes';

export const hasKubernetesLabel = (namespace: ApiObject | undefined) =>
  namespace?.metadata.labels?.[KUBERNETES_LABEL] === 'true';
