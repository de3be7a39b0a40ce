import type { IncomingHttpHeaders } from 'node:http';
import { RBAC_GROUP } from '@postern/api';
import type { ResourceAttributes } from '@postern/rbac';
import type { ClusterAction } from '../../../request/cluster-action.js';
import type { ClusterUrl } from './cluster-url.js';

/** By API group, the built-in resources of which a PUT creates one that is missing. */
const CREATED_BY_UPDATE = new Map([
  ['', ['endpoints', 'events', 'limitranges', 'services']],
  ['coordination.k8s.io', ['leases', 'leasecandidates']],
  ['events.k8s.io', ['events']],
  ['node.k8s.io', ['runtimeclasses']],
  [RBAC_GROUP, ['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings']],
]);

const STREAMING_SUBRESOURCES = ['attach', 'exec', 'log', 'portforward', 'proxy'];

/** The cluster makes these checks itself, or does not, but either way it cannot see a token's scopes. */
function alsoCreates(attributes: ResourceAttributes, headers: IncomingHttpHeaders): boolean {
  const { verb, group = '', resource, subresource } = attributes;
  // A WebSocket opens with GET, even to run a command.
  if (subresource) return verb !== 'create' && headers.upgrade !== undefined && subresource !== 'log';
  if (verb === 'patch') return /apply-patch/i.test(headers['content-type'] ?? '');
  return verb === 'update' && (CREATED_BY_UPDATE.get(group)?.includes(resource) ?? false);
}

export function actionOf({ cluster, attributes }: ClusterUrl, headers: IncomingHttpHeaders): ClusterAction {
  if ('path' in attributes) return { cluster, attributes, namespace: undefined, alsoCreates: false };
  const { namespace } = attributes;
  return { cluster, attributes, namespace, alsoCreates: alsoCreates(attributes, headers) };
}

/** Whether it can last for as long as the client likes. */
export function isStream({ attributes }: ClusterUrl): boolean {
  if ('path' in attributes) return false;
  return attributes.verb === 'watch' || STREAMING_SUBRESOURCES.includes(attributes.subresource ?? '');
}
