import { weightOfText } from './budget.js';
import { type Attributes, type ResourceAttributes, type Rule, resourcePathOf } from './model.js';

/** A larger index would cost more time and memory than it saves. Further rules are scanned one by one. */
const MAX_INDEXED_RESOURCES = 10_000;
const STEPS_PER_LOOKUP = 8;
const VALUES_PER_STEP = 4;

const matches = (entries: readonly string[] | undefined, value: string) =>
  entries !== undefined && (entries.includes(value) || entries.includes('*'));

export function urlMatches(pattern: string, path: string): boolean {
  let end = pattern.length;
  while (pattern[end - 1] === '*') end--;
  return end === pattern.length ? pattern === path : path.startsWith(pattern.slice(0, end));
}

function matchesBesideResource(rule: Rule, { verb, group = '', name = '' }: ResourceAttributes): boolean {
  return (
    matches(rule.verbs, verb) &&
    matches(rule.apiGroups, group) &&
    (!rule.resourceNames?.length || rule.resourceNames.includes(name))
  );
}

export function ruleAllows(rule: Rule, attributes: Attributes): boolean {
  if ('path' in attributes) {
    const { verb, path } = attributes;
    return matches(rule.verbs, verb) && (rule.nonResourceURLs ?? []).some((url) => urlMatches(url, path));
  }
  const { resources = [] } = rule;
  const { subresource } = attributes;
  return (
    matchesBesideResource(rule, attributes) &&
    (matches(resources, resourcePathOf(attributes)) ||
      (!!subresource && resources.includes(`*/${subresource}`)))
  );
}

/** A whole number, which V8 keeps in its object. A fraction would cost every decision a fetch from memory. */
const stepsToRead = (...lists: (readonly string[] | undefined)[]) =>
  Math.ceil(lists.reduce((values, list) => values + (list?.length ?? 0), 0) / VALUES_PER_STEP);

/** Some rules, with what it costs to try them all. */
class Candidates {
  readonly rules: Rule[] = [];
  steps = 0;

  add(rule: Rule, steps: number): void {
    if (this.rules.at(-1) === rule) return;
    this.rules.push(rule);
    this.steps += steps;
  }
}

function findAmong(candidates: Candidates | undefined, attributes: ResourceAttributes): Rule | undefined {
  if (candidates)
    for (const rule of candidates.rules) if (matchesBesideResource(rule, attributes)) return rule;
  return undefined;
}

function tryEach(candidates: Candidates | undefined, attributes: Attributes): Rule | undefined {
  if (candidates) for (const rule of candidates.rules) if (ruleAllows(rule, attributes)) return rule;
  return undefined;
}

function lengthOf(attributes: Attributes): number {
  if ('path' in attributes) return attributes.verb.length + attributes.path.length;
  const { verb, group = '', resource, subresource = '', name = '' } = attributes;
  return verb.length + group.length + resource.length + subresource.length + name.length;
}

/** A role's rules, indexed by resource so that a request is checked only against the few that could match. */
export class RuleSet {
  /** What it costs to read all of the rules. */
  readonly steps: number = 0;
  private readonly byResource = new Map<string, Candidates>();
  private readonly forAnyResource: Candidates | undefined;
  private readonly unindexed: Candidates | undefined;
  private readonly forPaths: Candidates | undefined;

  /** `isLocal` is set for a project's own Role. */
  constructor(
    readonly rules: readonly Rule[],
    readonly isLocal = false,
  ) {
    for (const rule of rules) {
      const { resources = [], nonResourceURLs = [] } = rule;
      const toMatch = 1 + stepsToRead(rule.verbs, rule.apiGroups, rule.resourceNames);
      const toRead = toMatch + stepsToRead(resources) + nonResourceURLs.length;
      this.steps += toRead;
      if (nonResourceURLs.length > 0) (this.forPaths ??= new Candidates()).add(rule, toRead);
      if (this.byResource.size + resources.length > MAX_INDEXED_RESOURCES) {
        (this.unindexed ??= new Candidates()).add(rule, toRead);
      } else for (const resource of resources) this.candidatesFor(resource).add(rule, toMatch);
    }
    this.forAnyResource = this.byResource.get('*');
  }

  /** A rule that allows the request, if there is one. */
  find(attributes: Attributes): Rule | undefined {
    if ('path' in attributes) return tryEach(this.forPaths, attributes);
    return (
      findAmong(this.byResource.get(resourcePathOf(attributes)), attributes) ??
      findAmong(this.forAnyResource, attributes) ??
      findAmong(this.forSubresource(attributes), attributes) ??
      tryEach(this.unindexed, attributes)
    );
  }

  allows(attributes: Attributes): boolean {
    return this.find(attributes) !== undefined;
  }

  /** The most that `find` costs, known in advance. */
  stepsToFind(attributes: Attributes): number {
    const steps =
      'path' in attributes
        ? (this.forPaths?.steps ?? 0)
        : (this.byResource.get(resourcePathOf(attributes))?.steps ?? 0) +
          (this.forAnyResource?.steps ?? 0) +
          (this.forSubresource(attributes)?.steps ?? 0) +
          (this.unindexed?.steps ?? 0);
    return (STEPS_PER_LOOKUP + steps) * weightOfText(lengthOf(attributes));
  }

  private forSubresource({ subresource }: ResourceAttributes): Candidates | undefined {
    return subresource ? this.byResource.get(`*/${subresource}`) : undefined;
  }

  private candidatesFor(resource: string): Candidates {
    const known = this.byResource.get(resource);
    if (known) return known;
    const candidates = new Candidates();
    this.byResource.set(resource, candidates);
    return candidates;
  }
}
