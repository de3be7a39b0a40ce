/**
 * `oc adm policy` lists the bindings, and then changes those that name the subject. A cluster's bindings name no
 * person, so `remove-user` would report that there is nothing to remove. That list therefore also gets a stand-in for
 * each of Postern's bindings, and a change to one fails with the command to use.
 */
import type { IncomingHttpHeaders } from 'node:http';
import { clustersOf, GROUPS, RBAC_GROUP, StatusError } from '@postern/api';
import { expiryOf, type Binding, type Subject } from '@postern/rbac';
import type { ClusterUrl } from '../proxy/cluster-url.js';

const STAND_IN_PREFIX = 'stored-in-postern:';
const BINDINGS = ['rolebindings', 'clusterrolebindings'];
/** What client-go's typed clients accept, from oc 4.19 and before it. `oc get` and `oc delete` do not use them. */
const TYPED_CLIENT = /^application\/(vnd\.kubernetes\.protobuf,|json, \*\/\*$)/;

/** Which request of `oc adm policy` this is, if any. */
export function policyStepOf(
  { attributes, query }: Pick<ClusterUrl, 'attributes' | 'query'>,
  headers: IncomingHttpHeaders,
): 'list' | 'change' | undefined {
  if ('path' in attributes || attributes.group !== RBAC_GROUP) return undefined;
  const { verb, resource, name, namespace } = attributes;
  if (!BINDINGS.includes(resource) || (resource === 'rolebindings') !== !!namespace) return undefined;
  if (!/^oc(\.exe)?\//.test(headers['user-agent'] ?? '') || !TYPED_CLIENT.test(headers.accept ?? ''))
    return undefined;
  if (verb === 'list') return [...query.keys()].every((key) => key === 'timeout') ? 'list' : undefined;
  return (verb === 'update' || verb === 'delete') && name?.startsWith(STAND_IN_PREFIX) ? 'change' : undefined;
}

export const nameInPostern = (standIn: string) => standIn.slice(STAND_IN_PREFIX.length);

/** In a cluster's context, `-z` and `system:serviceaccounts` mean the cluster's accounts, and not Postern's. */
const isPerson = ({ kind, name }: Subject) =>
  kind === 'User' || (kind === 'Group' && name.split(':', 2).join(':') !== GROUPS.serviceAccounts);

/** Returns nothing for a binding that has expired, is for other clusters, or names no person. */
export function standInOf(binding: Binding, cluster: string, now: number): object | undefined {
  const { metadata, roleRef } = binding;
  const subjects = binding.subjects?.filter(isPerson) ?? [];
  if (subjects.length === 0 || expiryOf(binding) <= now || clustersOf(binding)?.includes(cluster) === false)
    return undefined;
  return {
    metadata: { name: STAND_IN_PREFIX + metadata.name, namespace: metadata.namespace },
    roleRef,
    subjects,
  };
}

const placeOf = (namespace: string | undefined) => (namespace ? `-n ${namespace}` : '--cluster');

export function refusalToChange(binding: Binding): StatusError {
  const { metadata, roleRef } = binding;
  const flags = [
    placeOf(metadata.namespace),
    ...(roleRef.kind === 'Role' ? ['--local-role'] : []),
    ...(clustersOf(binding) ?? []).map((cluster) => `--on ${cluster}`),
  ].join(' ');
  // The name may be another user's text, and the command is meant to be pasted.
  const role = /^\w[\w.:-]*$/.test(roleRef.name) ? roleRef.name : '<role>';
  const message =
    `this role is still granted, because it is stored in Postern and not in the cluster. ` +
    `Use: postern revoke ${role} <user> ${flags}, or --group <group> in place of <user>`;
  return new StatusError('Forbidden', message);
}

export function refusalToList(namespace: string | undefined, why: string): StatusError {
  const place = placeOf(namespace);
  const create = `oc create ${namespace ? 'rolebinding' : 'clusterrolebinding'}`;
  const message =
    `people's roles are stored in Postern and not in the cluster, and ${why}. ` +
    `Use: postern grant <role> <user> ${place}, or postern revoke <role> <user> ${place}. ` +
    `For a service account of the cluster, use ${create}`;
  return new StatusError('Forbidden', message);
}
