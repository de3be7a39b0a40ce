/**
 * Compares rules without expanding them into single permissions, of which a rule with hundreds of verbs,
 * groups and resources has millions. A wanted rule is split one field at a time, and values that the same
 * held rules accept stay together.
 */
import { StatusError } from '@postern/api';
import type { Rule } from './model.js';
import { urlMatches } from './rule-set.js';

type Field = keyof Rule;
type HeldRule = Record<Field, ReadonlySet<string>>;

const MAX_COMPARISONS = 5_000_000;

/** Thrown in place of an answer that would stall the process. */
export class RulesTooComplexError extends StatusError {
  constructor() {
    super(
      'BadRequest',
      `checking these rules takes more than ${MAX_COMPARISONS} comparisons; split them into smaller roles`,
    );
  }
}

const hasOrWildcard = (held: ReadonlySet<string>, value: string) => held.has('*') || held.has(value);

const ACCEPTS: Record<Field, (held: ReadonlySet<string>, value: string) => boolean> = {
  verbs: hasOrWildcard,
  apiGroups: hasOrWildcard,
  resources: (held, value) =>
    hasOrWildcard(held, value) || (value.includes('/') && held.has(`*${value.slice(value.indexOf('/'))}`)),
  resourceNames: (held, value) => held.size === 0 || held.has(value),
  nonResourceURLs: (held, value) => [...held].some((pattern) => urlMatches(pattern, value)),
};

class Comparison {
  readonly covered: Rule[] = [];
  readonly lacking: Rule[] = [];
  private readonly held: readonly HeldRule[];
  private readonly heldForAnyName: readonly HeldRule[];
  private comparisons = 0;

  constructor(held: readonly Rule[]) {
    this.held = held.map((rule) => ({
      verbs: new Set(rule.verbs),
      apiGroups: new Set(rule.apiGroups),
      resources: new Set(rule.resources),
      resourceNames: new Set(rule.resourceNames),
      nonResourceURLs: new Set(rule.nonResourceURLs),
    }));
    this.heldForAnyName = this.held.filter((rule) => rule.resourceNames.size === 0);
  }

  add({ verbs, apiGroups, resources, resourceNames, nonResourceURLs }: Rule): void {
    if (verbs.length === 0) return;
    if (nonResourceURLs?.length)
      this.split({ verbs, nonResourceURLs }, ['nonResourceURLs', 'verbs'], this.held);
    if (!apiGroups?.length || !resources?.length) return;
    if (resourceNames?.length) {
      const fields: Field[] = ['apiGroups', 'resources', 'resourceNames', 'verbs'];
      this.split({ verbs, apiGroups, resources, resourceNames }, fields, this.held);
    } else {
      this.split({ verbs, apiGroups, resources }, ['apiGroups', 'resources', 'verbs'], this.heldForAnyName);
    }
  }

  /** `candidates` are the held rules that accept all of `part`'s values in the fields already split. */
  private split(part: Rule, fields: readonly Field[], candidates: readonly HeldRule[]): void {
    const [field, ...rest] = fields;
    const coversAll = (held: HeldRule) =>
      fields.every((open) => part[open]?.every((value) => this.accepts(held, open, value)));

    if (candidates.some(coversAll)) this.covered.push(part);
    else if (!field || candidates.length === 0) this.lacking.push(part);
    else {
      for (const { values, accepting } of this.alike(field, part[field] ?? [], candidates)) {
        this.split({ ...part, [field]: values }, rest, accepting);
      }
    }
  }

  private alike(field: Field, values: readonly string[], candidates: readonly HeldRule[]) {
    const classes = new Map<string, { values: string[]; accepting: HeldRule[] }>();
    for (const value of new Set(values)) {
      const verdicts = candidates.map((held) => this.accepts(held, field, value));
      const signature = verdicts.map(Number).join('');
      const known = classes.get(signature);
      if (known) known.values.push(value);
      else classes.set(signature, { values: [value], accepting: candidates.filter((_, at) => verdicts[at]) });
    }
    return classes.values();
  }

  private accepts(held: HeldRule, field: Field, value: string): boolean {
    this.comparisons += field === 'nonResourceURLs' ? 1 + held[field].size : 1;
    if (this.comparisons > MAX_COMPARISONS) throw new RulesTooComplexError();
    return ACCEPTS[field](held[field], value);
  }
}

export interface Cover {
  covered: Rule[];
  lacking: Rule[];
}

/** Divides the wanted rules into what the held ones include and what they do not. */
export function cover(held: readonly Rule[], wanted: readonly Rule[]): Cover {
  const comparison = new Comparison(held);
  for (const rule of wanted) comparison.add(rule);
  return { covered: comparison.covered, lacking: comparison.lacking };
}

export const covers = (held: readonly Rule[], wanted: readonly Rule[]) =>
  cover(held, wanted).lacking.length === 0;
