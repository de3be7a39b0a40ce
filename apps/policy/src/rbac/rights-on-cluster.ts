import { reachOf } from '@postern/clusters';
import { GrantsOnCluster, type Grant } from '@postern/rbac';
import type { WriterPolicy } from './writer.js';

/**
 * A writer's policy as it applies on a connected cluster. With `isWhole`, it has only the grants that also reach
 * the namespaces that Postern does not manage.
 */
export function rightsOnCluster(policy: WriterPolicy, cluster: string, isWhole: boolean): WriterPolicy {
  const keeps = isWhole ? ({ binding }: Grant) => reachOf(binding, cluster) === 'cluster' : undefined;
  return {
    role: (roleRef, namespace) => policy.role(roleRef, namespace),
    roleByKey: (key) => policy.roleByKey(key),
    isDisabled: (user) => policy.isDisabled(user),
    binding: (name, namespace) => policy.binding(name, namespace),
    bindingsOf: (roleRef, namespace) => policy.bindingsOf(roleRef, namespace),
    grantsTo: (type, name) => new GrantsOnCluster(policy.grantsTo(type, name), cluster, keeps),
  };
}
