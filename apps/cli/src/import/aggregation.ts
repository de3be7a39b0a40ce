import { matchesLabelSelector, type PolicyRule } from '@postern/api';
import { aggregate, Budget, cover } from '@postern/rbac';
import type { AnyRole } from './objects.js';

/** These roles, and all of `all` that they aggregate, directly or through others. */
export function withParts(roots: Iterable<AnyRole>, all: readonly AnyRole[]): Set<AnyRole> {
  const reached = new Set(roots);
  for (const { aggregationRule } of reached) {
    for (const selector of aggregationRule?.clusterRoleSelectors ?? [])
      for (const role of all) if (matchesLabelSelector(selector, role.metadata.labels)) reached.add(role);
  }
  return reached;
}

/** The rules of each cluster role by name, once the aggregated ones are filled. */
export function effectiveRules(roles: readonly AnyRole[]): Map<string, PolicyRule[]> {
  const aggregated = aggregate(roles);
  return new Map(roles.map(({ metadata: { name }, rules }) => [name, aggregated.get(name) ?? rules]));
}

/** What `wanted` allows and `held` does not. */
export const lacking = (held: readonly PolicyRule[], wanted: readonly PolicyRule[]) =>
  cover(held, wanted, new Budget(Infinity)).lacking as PolicyRule[];
