import { type Attributes, type ResourceAttributes, type Rule, resourcePathOf } from './model.js';

const NO_RULES: readonly Rule[] = [];

const names = (entries: readonly string[] | undefined, value: string) =>
  entries !== undefined && (entries.includes(value) || entries.includes('*'));

export const urlMatches = (pattern: string, path: string) =>
  pattern === path || (pattern.endsWith('*') && path.startsWith(pattern.replace(/\*+$/, '')));

function matchesBesideResource(rule: Rule, { verb, group = '', name = '' }: ResourceAttributes): boolean {
  return (
    names(rule.verbs, verb) &&
    names(rule.apiGroups, group) &&
    (!rule.resourceNames?.length || rule.resourceNames.includes(name))
  );
}

function findAmong(rules: readonly Rule[] | undefined, attributes: ResourceAttributes): Rule | undefined {
  for (const rule of rules ?? NO_RULES) if (matchesBesideResource(rule, attributes)) return rule;
  return undefined;
}

/** A role's rules, indexed by resource so that a request meets only the few that could match it. */
export class RuleSet {
  private readonly byResource = new Map<string, Rule[]>();
  private readonly forAnyResource: readonly Rule[];
  private readonly forPaths: readonly Rule[];

  constructor(readonly rules: readonly Rule[]) {
    this.forPaths = rules.filter((rule) => rule.nonResourceURLs?.length);
    for (const rule of rules) {
      for (const resource of new Set(rule.resources)) {
        const others = this.byResource.get(resource);
        if (others) others.push(rule);
        else this.byResource.set(resource, [rule]);
      }
    }
    this.forAnyResource = this.byResource.get('*') ?? NO_RULES;
  }

  /** A rule that allows the request, if there is one. */
  find(attributes: Attributes): Rule | undefined {
    if ('path' in attributes) {
      const { verb, path } = attributes;
      return this.forPaths.find(
        (rule) => names(rule.verbs, verb) && rule.nonResourceURLs?.some((url) => urlMatches(url, path)),
      );
    }
    return (
      findAmong(this.byResource.get(resourcePathOf(attributes)), attributes) ??
      findAmong(this.forAnyResource, attributes) ??
      (attributes.subresource
        ? findAmong(this.byResource.get(`*/${attributes.subresource}`), attributes)
        : undefined)
    );
  }

  allows(attributes: Attributes): boolean {
    return this.find(attributes) !== undefined;
  }
}
