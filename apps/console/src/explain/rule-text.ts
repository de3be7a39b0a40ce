import type { Rule } from '@postern/rbac';

const MAX_SHOWN = 8;

/** Joins the values with `first` at the front, and abbreviates a long list. */
function formatList(values: readonly string[], all: string, first?: string): string {
  if (values.includes('*')) return all;
  const ordered = values.toSorted((a, b) => Number(b === first) - Number(a === first));
  if (values.length <= MAX_SHOWN) return ordered.join(', ');
  return `${ordered.slice(0, MAX_SHOWN / 2).join(', ')} and ${values.length - MAX_SHOWN / 2} more`;
}

/** Describes a rule as its verbs and its targets. `resource` is listed first among the targets. */
export function ruleText(rule: Rule, resource?: string): { verbs: string; targets: string } {
  const { verbs, apiGroups = [], resources = [], resourceNames = [], nonResourceURLs = [] } = rule;
  const groups = apiGroups.filter((group) => group !== '' && group !== '*');
  const targets = nonResourceURLs.length
    ? [formatList(nonResourceURLs, 'every path', resource)]
    : [
        formatList(resources, 'every resource', resource),
        resourceNames.length > 0 && `named ${formatList(resourceNames, '*')}`,
        groups.length > 0 && `(${groups.join(', ')})`,
      ];
  return { verbs: formatList(verbs, 'every verb'), targets: targets.filter(Boolean).join(' ') };
}
