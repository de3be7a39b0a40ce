import { type AccessPath, formatAge, type PolicyRule, type SubjectReference, timestamp } from '@postern/api';

export const shortTime = (time: string) => timestamp(Date.parse(time));

/** Such as `2030-01-31T17:00:00Z (in 119m)`. */
export function describeTime(time: string, now: number): string {
  const ahead = Date.parse(time) - now;
  return `${shortTime(time)} (${ahead > 0 ? `in ${formatAge(ahead)}` : `${formatAge(-ahead)} ago`})`;
}

export const qualified = ({ name = '', namespace }: { name?: string; namespace?: string }) =>
  namespace ? `${namespace}/${name}` : name;

export const describeSubject = (subject: SubjectReference) => `${subject.kind} ${qualified(subject)}`;

export const describeCluster = (name: string | undefined) => (name ? ` on cluster "${name}"` : '');

export function describeBinding({ binding, hidden }: Pick<AccessPath, 'binding' | 'hidden'>): string {
  return hidden ? `a ${binding.kind} that you may not read` : `${binding.kind} ${qualified(binding)}`;
}

/** Where a binding applies, for a table's cell. */
export function projectOfBinding({ kind, namespace, inUserProjects }: AccessPath['binding']): string {
  if (inUserProjects) return '<user projects>';
  return kind === 'ClusterRoleBinding' ? '<cluster-wide>' : (namespace ?? '<hidden>');
}

/** Such as `deployments.apps/scale`, for each group and resource. */
export function resourcesOf({ apiGroups = [''], resources = [] }: Partial<PolicyRule>): string[] {
  return apiGroups.flatMap((group) =>
    resources.map((resource) =>
      group ? resource.replace(/^[^/]*/, (base) => `${base}.${group}`) : resource,
    ),
  );
}

/** The first few, and how many more there are. */
export function abbreviate(items: readonly string[], max: number): string {
  if (items.length <= max + 1) return items.join(', ');
  return `${items.slice(0, max).join(', ')} and ${items.length - max} more`;
}

/** Such as `get, list on pods, secrets named db`. */
export function describeRule(rule: PolicyRule, max = Infinity): string {
  const { verbs, resourceNames, nonResourceURLs = [] } = rule;
  const named = resourceNames?.length ? ` named ${abbreviate(resourceNames, max)}` : '';
  return `${verbs.join(', ')} on ${abbreviate([...resourcesOf(rule), ...nonResourceURLs], max)}${named}`;
}
