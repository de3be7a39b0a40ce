import type { Rule } from '@postern/rbac';

const MOST_SHOWN = 8;

/** A list in words. It begins with `first`, and a long one is cut. */
function listed(values: readonly string[], all: string, first?: string): string {
  if (values.includes('*')) return all;
  const ordered = values.toSorted((a, b) => Number(b === first) - Number(a === first));
  if (values.length <= MOST_SHOWN) return ordered.join(', ');
  return `${ordered.slice(0, MOST_SHOWN / 2).join(', ')} and ${values.length - MOST_SHOWN / 2} more`;
}

/** A rule in two phrases: what may be done, and to what. `asked` is the resource of the question. */
export function ruleText(rule: Rule, asked?: string): { verbs: string; targets: string } {
  const { verbs, apiGroups = [], resources = [], resourceNames = [], nonResourceURLs = [] } = rule;
  const groups = apiGroups.filter((group) => group !== '' && group !== '*');
  const targets = nonResourceURLs.length
    ? [listed(nonResourceURLs, 'every path', asked)]
    : [
        listed(resources, 'every resource', asked),
        resourceNames.length > 0 && `named ${listed(resourceNames, '*')}`,
        groups.length > 0 && `(${groups.join(', ')})`,
      ];
  return { verbs: listed(verbs, 'every verb'), targets: targets.filter(Boolean).join(' ') };
}
