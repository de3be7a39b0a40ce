import type { LabelSelector, Metadata, Role, Rule } from './model.js';

function selects(
  { matchLabels = {}, matchExpressions = [] }: LabelSelector,
  { labels = {} }: Metadata,
): boolean {
  const label = (key: string) => (Object.hasOwn(labels, key) ? labels[key] : undefined);
  const holds = (key: string, operator: string, values: readonly string[] = []) => {
    const value = label(key);
    const listed = value !== undefined && values.includes(value);
    if (operator === 'In') return listed;
    if (operator === 'NotIn') return !listed;
    if (operator === 'Exists') return value !== undefined;
    return operator === 'DoesNotExist' && value === undefined;
  };
  return (
    Object.entries(matchLabels).every(([key, value]) => label(key) === value) &&
    matchExpressions.every(({ key, operator, values }) => holds(key, operator, values))
  );
}

const identityOf = ({
  verbs,
  apiGroups = [],
  resources = [],
  resourceNames = [],
  nonResourceURLs = [],
}: Rule) => JSON.stringify([verbs, apiGroups, resources, resourceNames, nonResourceURLs]);

type RoleWith<R extends Rule> = Omit<Role, 'rules'> & { rules?: readonly R[] };

/**
 * The rules that each aggregated cluster role should have, by name. They come only from the plain roles
 * that it reaches, never from what an aggregated role holds now, so a cycle keeps no removed rule alive.
 */
export function aggregate<R extends Rule>(clusterRoles: readonly RoleWith<R>[]): Map<string, R[]> {
  const byName = clusterRoles.toSorted((a, b) => (a.metadata.name < b.metadata.name ? -1 : 1));
  const parts = new Map(
    byName.flatMap((role) => {
      if (!role.aggregationRule) return [];
      const selectors = role.aggregationRule.clusterRoleSelectors ?? [];
      const selected = selectors.flatMap((selector) =>
        byName.filter((part) => selects(selector, part.metadata)),
      );
      return [[role, selected] as const];
    }),
  );

  function rulesOf(root: RoleWith<R>): R[] {
    // A Set's iterator also visits what is added on the way.
    const reached = new Set([root]);
    for (const role of reached) parts.get(role)?.forEach((part) => reached.add(part));
    const rules = [...reached].flatMap((role) => (role.aggregationRule ? [] : (role.rules ?? [])));
    return [...new Map(rules.map((rule) => [identityOf(rule), rule])).values()];
  }

  return new Map([...parts.keys()].map((role) => [role.metadata.name, rulesOf(role)]));
}
