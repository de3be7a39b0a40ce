/**
 * `oc adm policy` lists the bindings, and then changes those that name the subject. A cluster's bindings name no
 * person, so `remove-user` would report that there is nothing to remove. That list therefore also gets a stand-in for
 * each of Postern's bindings, and a change to one fails with the command to use.
 */
import type { IncomingHttpHeaders } from 'node:http';
import { clustersOf, GROUPS, RBAC_GROUP, StatusError } from '@postern/api';
import { reachOf } from '@postern/clusters';
import { expiryOf, type Binding, type Subject } from '@postern/rbac';
import type { ClusterUrl } from '../proxy/cluster-url.js';

const OF_PEOPLE = 'stored-in-postern:';
const OF_ACCOUNTS = 'accounts-in-postern:';
const STAND_IN = new RegExp(`^(${OF_PEOPLE}|${OF_ACCOUNTS})`);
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
  return (verb === 'update' || verb === 'delete') && STAND_IN.test(name ?? '') ? 'change' : undefined;
}

export const nameInPostern = (standIn: string) => standIn.replace(STAND_IN, '');

const isPerson = ({ kind, name }: Subject) =>
  kind === 'User' || (kind === 'Group' && name.split(':', 2).join(':') !== GROUPS.serviceAccounts);

/** There are none for a binding that has expired, or that is for other clusters. */
export function standInsOf(binding: Binding, cluster: string, now: number): object[] {
  const { metadata, roleRef, subjects = [] } = binding;
  if (expiryOf(binding) <= now || clustersOf(binding)?.includes(cluster) === false) return [];
  const named = (prefix: string) => ({ name: prefix + metadata.name, namespace: metadata.namespace });
  const people = { metadata: named(OF_PEOPLE), roleRef, subjects: subjects.filter(isPerson) };
  // `-z` means an account of the cluster. With the role's own name here, oc would think that it has the role.
  const accounts = {
    metadata: named(OF_ACCOUNTS),
    roleRef: { ...roleRef, name: OF_ACCOUNTS + roleRef.name },
    subjects: reachOf(binding, cluster) ? subjects.filter((subject) => !isPerson(subject)) : [],
  };
  return [people, accounts].filter((standIn) => standIn.subjects.length > 0);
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
    `Use: postern revoke ${role} <user> ${flags}, or --group <group> or -z <account> in place of <user>`;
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
