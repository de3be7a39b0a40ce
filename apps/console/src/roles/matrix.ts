import type { Rule } from '@postern/rbac';

export const VERBS = ['get', 'list', 'watch', 'create', 'update', 'patch', 'delete', 'deletecollection'];

// A rule multiplies its groups, resources and names, so a small role can name millions.
export const MAX_ROWS = 20_000;

/** What a row of the matrix is about: a resource, one object of it, or a path. */
export type Target = { group: string; resource: string; name?: string } | { path: string };

export const targetKey = (target: Target) =>
  'path' in target ? `1 ${target.path}` : `0 ${target.resource} ${target.group} ${target.name ?? ''}`;

function* targetsOf({ apiGroups = [], resources = [], resourceNames, nonResourceURLs = [] }: Rule) {
  for (const path of nonResourceURLs) yield { path };
  for (const group of apiGroups)
    for (const resource of resources)
      for (const name of resourceNames?.length ? resourceNames : [undefined]) yield { group, resource, name };
}

/** The rows of a role's matrix, by resource and with the paths last. */
export function matrixRows(rules: readonly Rule[]): { targets: Target[]; truncated: boolean } {
  const found = new Map<string, Target>();
  const sorted = () => [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, target]) => target);
  for (const rule of rules)
    for (const target of targetsOf(rule)) {
      const key = targetKey(target);
      if (found.size === MAX_ROWS && !found.has(key)) return { targets: sorted(), truncated: true };
      found.set(key, target);
    }
  return { targets: sorted(), truncated: false };
}

function appliesTo(rule: Rule, target: Target): boolean {
  const { apiGroups = [], resources = [], resourceNames = [], nonResourceURLs = [] } = rule;
  if ('path' in target)
    return nonResourceURLs.some((url) =>
      url.endsWith('*') ? target.path.startsWith(url.replace(/\*+$/, '')) : url === target.path,
    );
  const ofAnyResource = target.resource.replace(/^[^/]*/, '*');
  return (
    apiGroups.some((group) => group === '*' || group === target.group) &&
    resources.some((resource) => ['*', target.resource, ofAnyResource].includes(resource)) &&
    (resourceNames.length === 0 || resourceNames.some((name) => name === target.name))
  );
}

/** The verbs that the rules allow on a target, wildcards included. `*` is among them if every verb is. */
export function verbsOn(rules: readonly Rule[], target: Target): Set<string> {
  const verbs = rules.filter((rule) => appliesTo(rule, target)).flatMap((rule) => rule.verbs);
  return new Set(verbs.includes('*') ? [...VERBS, '*'] : verbs);
}
