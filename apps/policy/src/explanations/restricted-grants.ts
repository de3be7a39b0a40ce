/** Grants that name clusters, which an answer about Postern's own API must not hide. */
import { type Attributes, type Binding, Budget, CLUSTER, type Grant, type Policy } from '@postern/rbac';
import {
  HELD_ROLES,
  listed,
  namespaceOf,
  principalKey,
  whoCan,
  type WhoCanSearch,
  withinBudget,
} from '@postern/rbac';

export const isRestricted = ({ clusters, through }: Grant) => (clusters ?? through?.clusters) !== undefined;

/** The clusters that are named by a binding whose role allows this, or makes its subjects holders. */
function clustersNamed(
  policy: Policy,
  attributes: Attributes,
  budget: Budget,
  search?: WhoCanSearch,
): Set<string> {
  const names = new Set<string>();
  function add(bindings: readonly { clusters?: readonly string[] | undefined }[]): void {
    for (const { clusters = [] } of bindings) {
      budget.spend(1 + clusters.length);
      for (const name of clusters) names.add(name);
    }
  }
  for (const scope of search ? [search.scope] : new Set([namespaceOf(attributes), CLUSTER])) {
    for (const [roleKey, bindings] of policy.bindingsIn(scope)) {
      const role = policy.roleByKey(roleKey);
      budget.spend(role?.stepsToFind(attributes) ?? 1);
      if (role?.allows(attributes)) add(bindings);
    }
  }
  for (const role of HELD_ROLES) add(policy.bindingsIn(CLUSTER).get(role));
  return names;
}

/** Tells grants apart by their bindings and subjects. The same grant is another object on each cluster. */
function distinctGrants(known: readonly Grant[]): (grant: Grant) => boolean {
  const seen = new Map<Binding, Set<string>>();
  const isNew = (grant: Grant) => {
    const { principal, binding } = grant.through ?? grant;
    const key = JSON.stringify([binding.metadata.name, principal && principalKey(principal)]);
    const keys = seen.get(grant.binding) ?? new Set();
    if (keys.has(key)) return false;
    seen.set(grant.binding, keys.add(key));
    return true;
  };
  for (const grant of known) if (isRestricted(grant)) isNew(grant);
  return isNew;
}

/** The grants that allow something only on the clusters that they name, apart from those that are `known`. */
export function grantsOnClusters(
  policy: Policy,
  attributes: Attributes,
  now: number,
  known: readonly Grant[],
  search?: WhoCanSearch,
) {
  const budget = new Budget();
  const isNew = distinctGrants(known);
  const grants: Grant[] = [];
  const names: string[] = [];
  withinBudget(() => {
    for (const name of clustersNamed(policy, attributes, budget, search)) {
      if (budget.isExhausted) return;
      const restricted = whoCan(policy.on(name), attributes, now, budget, search).grants.filter(isRestricted);
      for (const grant of restricted) if (isNew(grant)) grants.push(grant);
      if (restricted.length > 0) names.push(name);
    }
  });
  const notes =
    grants.length > 0
      ? [`Further grants allow this only on some clusters: ${listed(names.sort(), ', ')}.`]
      : [];
  return { grants, notes, isIncomplete: budget.isExhausted };
}
