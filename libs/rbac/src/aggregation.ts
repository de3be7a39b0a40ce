import { matchesLabelSelector } from '@postern/api';
import { Budget } from './budget.js';
import type { LabelSelector, Role, Rule } from './model.js';
import { MultiMap } from './multimap.js';

const identityOf = ({
  verbs,
  apiGroups = [],
  resources = [],
  resourceNames = [],
  nonResourceURLs = [],
}: Rule) => JSON.stringify([verbs, apiGroups, resources, resourceNames, nonResourceURLs]);

type RoleWith<R extends Rule> = Omit<Role, 'rules'> & { rules?: readonly R[] };

const STEPS_PER_ROLE = 5;

const sizeOf = (labels: object | undefined) => Object.keys(labels ?? {}).length;

/** Returns a function that finds a selector's roles, in order. Most selectors name a label, which is indexed. */
function selectorOver<T extends RoleWith<Rule>>(roles: readonly T[], budget: Budget) {
  const byLabel = new MultiMap<T>();
  for (const role of roles) {
    const labels = Object.entries(role.metadata.labels ?? {});
    budget.spend(STEPS_PER_ROLE * (1 + labels.length));
    for (const label of labels) byLabel.add(JSON.stringify(label), role);
  }
  return (selector: LabelSelector) => {
    const [label] = Object.entries(selector.matchLabels ?? {});
    const candidates = label ? byLabel.get(JSON.stringify(label)) : roles;
    const terms = (selector.matchExpressions ?? []).reduce(
      (sum, { values = [] }) => sum + 1 + values.length,
      1 + sizeOf(selector.matchLabels),
    );
    budget.spend(STEPS_PER_ROLE * terms * (1 + candidates.length));
    return candidates.filter(({ metadata }) => matchesLabelSelector(selector, metadata.labels));
  };
}

/**
 * The rules that each aggregated cluster role should have, by name. They come only from the plain roles
 * that it reaches, never from what an aggregated role holds now, so a cycle keeps no removed rule alive.
 * There is no limit unless a budget is given, because removing a role must always work.
 */
export function aggregate<R extends Rule>(
  clusterRoles: readonly RoleWith<R>[],
  budget = new Budget(Infinity),
): Map<string, R[]> {
  const byName = clusterRoles.toSorted((a, b) => (a.metadata.name < b.metadata.name ? -1 : 1));
  const select = selectorOver(byName, budget);
  const parts = new Map(
    byName.flatMap((role) => {
      if (!role.aggregationRule) return [];
      return [[role, new Set(role.aggregationRule.clusterRoleSelectors?.flatMap(select))] as const];
    }),
  );

  function rulesOf(root: RoleWith<R>): R[] {
    // A Set's iterator also visits what is added on the way.
    const reached = new Set([root]);
    const rules = new Map<string, R>();
    for (const role of reached) {
      const selected = parts.get(role);
      budget.spend(STEPS_PER_ROLE + (selected?.size ?? 0));
      selected?.forEach((part) => reached.add(part));
      for (const rule of selected ? [] : (role.rules ?? [])) {
        const identity = identityOf(rule);
        budget.spend(20 + identity.length / 4);
        rules.set(identity, rule);
      }
    }
    return [...rules.values()];
  }

  return new Map([...parts.keys()].map((role) => [role.metadata.name, rulesOf(role)]));
}
