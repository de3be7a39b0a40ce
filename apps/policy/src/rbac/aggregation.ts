import { ClusterRole } from '@postern/api';
import { type Budget, aggregate } from '@postern/rbac';
import type { Edits } from './edits.js';

/** The role as it will be stored: if it aggregates, its own `rules` do not count. */
export function withAggregatedRules(change: Edits, role: ClusterRole, budget: Budget): ClusterRole {
  if (!role.aggregationRule) return role;
  const { name } = role.metadata;
  const others = change.list(ClusterRole).filter(({ metadata }) => metadata.name !== name);
  return { ...role, rules: aggregate([...others, role], budget).get(name) ?? [] };
}

/** Brings the aggregated roles up to date in the append that changes their parts, so that no revocation waits. */
export function reaggregate(change: Edits, budget?: Budget): void {
  const roles = change.list(ClusterRole);
  const aggregated = aggregate(roles, budget);
  for (const role of roles) {
    const rules = aggregated.get(role.metadata.name);
    if (rules) change.put(ClusterRole, { ...role, rules });
  }
}
