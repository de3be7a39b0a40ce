import type { Attributes } from '@postern/rbac';

/** What a request would do in a connected cluster. */
export interface ClusterAction {
  cluster: string;
  attributes: Attributes;
  /** Whose roles are sent. It is that of `attributes`, except for a review, which names it in its body. */
  namespace: string | undefined;
  /** Whether the request also needs the verb `create`, though its method stands for another. */
  alsoCreates: boolean;
}

/** `/api`, `/apis/apps/v1`, `/version`, `/openapi/v2` and the like. A longer path under `/api` is a resource's. */
const DISCOVERY_PATH = /^\/(?:(?:api|apis|openapi\/v3)(?:\/|$)|(?:version|openapi\/v2)\/?$)/;

export const isDiscovery = (attributes: Attributes) =>
  'path' in attributes && ['get', 'head'].includes(attributes.verb) && DISCOVERY_PATH.test(attributes.path);

const POD_CONNECTIONS = ['exec', 'attach', 'portforward'];

/** Whether it is a WebSocket into a pod. Kubernetes 1.34 allows one to whoever may `get` the subresource. */
export const entersPodByGet = ({ attributes, alsoCreates }: ClusterAction) =>
  alsoCreates &&
  'resource' in attributes &&
  !attributes.group &&
  attributes.resource === 'pods' &&
  POD_CONNECTIONS.includes(attributes.subresource ?? '');

/** Everything that the request must be allowed. */
export function rightsFor({ attributes, alsoCreates }: ClusterAction): Attributes[] {
  return alsoCreates ? [attributes, { ...attributes, verb: 'create' }] : [attributes];
}
