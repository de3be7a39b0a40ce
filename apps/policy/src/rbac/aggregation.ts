import { ClusterRole } from '@postern/api';
import { type Budget, aggregate } from '@postern/rbac';
import type { WritableObjects } from './writable-objects.js';

/** The role as it will be stored. If it aggregates, the `rules` that it was sent with are ignored. */
export function withAggregatedRules(
  objects: WritableObjects,
  role: ClusterRole,
  budget: Budget,
): ClusterRole {
  if (!role.aggregationRule) return role;
  const { name } = role.metadata;
  const others = objects.list(ClusterRole).filter(({ metadata }) => metadata.name !== name);
  return { ...role, rules: aggregate([...others, role], budget).get(name) ?? [] };
}

/** Updates the aggregated roles in the append that changes their parts, so a revocation takes effect at once. */
export function reaggregate(objects: WritableObjects, budget?: Budget): void {
  const roles = objects.list(ClusterRole);
  const aggregated = aggregate(roles, budget);
  for (const role of roles) {
    const rules = aggregated.get(role.metadata.name);
    if (rules) objects.put(ClusterRole, { ...role, rules });
  }
}
