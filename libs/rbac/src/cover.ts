/**
 * Compares rules without expanding them into single permissions, of which a rule with hundreds of verbs,
 * groups and resources has millions. A wanted rule is split one field at a time, and values that the same
 * held rules accept stay together.
 */
import { Budget } from './budget.js';
import { type Field, HeldRules, type RuleBits } from './held-rules.js';
import type { Rule } from './model.js';

const STEPS_PER_PART = 10;
/** This many held rules are tried first. If they are enough, the others need not be indexed. */
const FIRST_RULES = 1_000;

const OF_PATHS: readonly Field[] = ['nonResourceURLs', 'verbs'];
const OF_ANY_NAME: readonly Field[] = ['apiGroups', 'resources', 'verbs'];
const OF_NAMES: readonly Field[] = ['apiGroups', 'resources', 'resourceNames', 'verbs'];

class Comparison {
  readonly covered: Rule[] = [];
  readonly lacking: Rule[] = [];

  constructor(
    private readonly held: HeldRules,
    private readonly budget: Budget,
  ) {}

  add({ verbs, apiGroups, resources, resourceNames, nonResourceURLs }: Rule): void {
    const { all, forAnyName } = this.held;
    this.budget.spend(1);
    if (verbs.length === 0) return;
    if (nonResourceURLs?.length) this.split({ verbs, nonResourceURLs }, OF_PATHS, all);
    if (!apiGroups?.length || !resources?.length) return;
    if (!resourceNames?.length) return this.split({ verbs, apiGroups, resources }, OF_ANY_NAME, forAnyName);
    const named = { verbs, apiGroups, resources, resourceNames };
    // Where a rule for any name covers it, its names need not be read.
    if (this.oneCovers(named, OF_ANY_NAME, forAnyName)) this.covered.push(named);
    else this.split(named, OF_NAMES, all);
  }

  /** Whether one held rule, for any name, covers the resources, and one the paths. */
  coversAtOnce(rule: Rule): boolean {
    const { all, forAnyName } = this.held;
    return (
      (!rule.nonResourceURLs?.length || this.oneCovers(rule, OF_PATHS, all)) &&
      (!rule.resources?.length || this.oneCovers(rule, OF_ANY_NAME, forAnyName))
    );
  }

  /** `candidates` are the held rules that accept all of `part`'s values in the fields already split. */
  private split(part: Rule, fields: readonly Field[], candidates: RuleBits): void {
    this.budget.spend(STEPS_PER_PART);
    const [field] = fields;
    if (this.oneCovers(part, fields, candidates)) this.covered.push(part);
    else if (!field || candidates === 0n) this.lacking.push(part);
    else {
      for (const { values, accepting } of this.groupByRules(field, part[field] ?? [], candidates)) {
        this.split({ ...part, [field]: values }, fields.slice(1), accepting);
      }
    }
  }

  private oneCovers(part: Rule, fields: readonly Field[], candidates: RuleBits): boolean {
    let left = candidates;
    for (const field of fields) {
      for (const value of part[field] ?? []) {
        if (left === 0n) return false;
        left = this.held.accepting(left, field, value);
      }
    }
    return left !== 0n;
  }

  private groupByRules(field: Field, values: readonly string[], candidates: RuleBits) {
    this.budget.spend(STEPS_PER_PART + 3 * values.length);
    const classes = new Map<string, { values: string[]; accepting: RuleBits }>();
    for (const value of new Set(values)) {
      const accepting = this.held.accepting(candidates, field, value);
      // A Map hashes only the lowest bits of a bigint.
      const signature = accepting.toString(32);
      this.budget.spend(5 + signature.length / 8);
      const known = classes.get(signature);
      if (known) known.values.push(value);
      else classes.set(signature, { values: [value], accepting });
    }
    return classes.values();
  }
}

interface Cover {
  covered: Rule[];
  lacking: Rule[];
}

/** Divides the wanted rules into what the held ones include and what they do not. */
export function cover(held: readonly Rule[], wanted: readonly Rule[], budget = new Budget()): Cover {
  if (wanted.length === 0) return { covered: [], lacking: [] };
  const comparing = (rules: readonly Rule[]) => new Comparison(new HeldRules(rules, budget), budget);
  const first = comparing(held.slice(0, FIRST_RULES));
  const isEnough = held.length <= FIRST_RULES || wanted.every((rule) => first.coversAtOnce(rule));
  const comparison = isEnough ? first : comparing(held);
  for (const rule of wanted) comparison.add(rule);
  return { covered: comparison.covered, lacking: comparison.lacking };
}

export const covers = (held: readonly Rule[], wanted: readonly Rule[], budget?: Budget) =>
  cover(held, wanted, budget).lacking.length === 0;
