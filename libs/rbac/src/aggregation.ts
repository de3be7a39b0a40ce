import { matchesLabelSelector } from '@postern/api';
import type { Role, Rule } from './model.js';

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
        byName.filter((part) => matchesLabelSelector(selector, part.metadata.labels)),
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
