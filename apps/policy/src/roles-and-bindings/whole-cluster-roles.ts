/**
 * A rule that is added to a cluster role goes wherever the role is bound. That may be all of a connected cluster,
 * which most of the writer's own cluster-wide rights do not reach.
 */
import { Cluster, ClusterRole, clustersOf, forbidden, quote, type StatusError } from '@postern/api';
import { reachOf } from '@postern/clusters';
import { aggregate, CLUSTER, cover, describeEscalation, expiryOf, NEVER } from '@postern/rbac';
import { STEPS_PER_GRANT } from '@postern/rbac';
import type { AnyRole } from '../rbac/kinds.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import type { Writer } from '../rbac/writer.js';
import { escalationOf, TEMPORARY } from './escalation.js';

/** The clusters in all of which someone holds the role, each with the time until which someone does. */
function wholeClustersOf(writer: Writer, role: string, connected: readonly string[]): Map<string, number> {
  const expiries = new Map<string, number>();
  for (const binding of writer.policy.bindingsOf({ kind: ClusterRole.kind, name: role })) {
    const [clusters, expiry] = [clustersOf(binding) ?? connected, expiryOf(binding)];
    writer.budget.spend(STEPS_PER_GRANT * (1 + clusters.length));
    for (const cluster of clusters)
      if (expiry > (expiries.get(cluster) ?? writer.now) && reachOf(binding, cluster) === 'cluster')
        expiries.set(cluster, expiry);
  }
  return expiries;
}

export function whyNotWidenOnClusters(
  writer: Writer,
  objects: WritableObjects,
  role: AnyRole,
  previous?: AnyRole,
): StatusError | undefined {
  const { name, namespace } = role.metadata;
  if (namespace || writer.until(NEVER).may(escalationOf(role, previous))) return undefined;

  const connected = objects.list(Cluster).map(({ metadata }) => metadata.name);
  const others = objects.list(ClusterRole).filter(({ metadata }) => metadata.name !== name);
  const outcome = new Map([[name, role.rules], ...aggregate([...others, role], writer.budget)]);
  for (const [bound, rules] of outcome) {
    const clusters = wholeClustersOf(writer, bound, connected);
    if (clusters.size === 0) continue;
    const present = objects.get(ClusterRole, bound)?.rules ?? [];
    const added = cover(present, rules, writer.budget).lacking;
    for (const [cluster, expiry] of clusters) {
      const there = writer.onAllOf(cluster);
      if (there.until(expiry).lacks(added, CLUSTER).length === 0) continue;
      const lacking = there.lacks(added, CLUSTER);
      const why = lacking.length > 0 ? describeEscalation(writer.user, lacking) : TEMPORARY;
      const where = `the role ${quote(bound)} is bound in all of cluster ${quote(cluster)}, kube-system included`;
      return forbidden(ClusterRole, name, `${where}, so only rights that apply there too count: ${why}`);
    }
  }
  return undefined;
}
