import { type Budget, weightOfText } from './budget.js';
import type { Rule } from './model.js';
import { urlMatches } from './rule-set.js';

export type Field = keyof Rule;

/** Some of the held rules, with a bit for each. */
export type RuleBits = bigint;

const FIELDS: readonly Field[] = ['verbs', 'apiGroups', 'resources', 'resourceNames', 'nonResourceURLs'];
const STEPS_PER_INDEXED_VALUE = 4;
const STEPS_PER_NEW_VALUE = 12;
const WORD = 32;

const byField = <T>() =>
  Object.fromEntries(FIELDS.map((field) => [field, new Map()])) as Record<Field, Map<string, T>>;

/** Rules, indexed by each of their values, so that one bitwise operation checks all of them. */
export class HeldRules {
  readonly all: RuleBits;
  /** Those that list no names. */
  readonly forAnyName: RuleBits;
  /** What it costs to combine two `RuleBits`. */
  private readonly stepsPerOperation: number;
  private readonly bitNumbers = byField<number[]>();
  private readonly listing = byField<RuleBits>();
  private readonly accepted = byField<RuleBits>();
  private readonly urlPrefixes: readonly string[];

  constructor(
    rules: readonly Rule[],
    private readonly budget: Budget,
  ) {
    this.stepsPerOperation = 2 + rules.length / 1024;
    const forAnyName: number[] = [];
    for (const [bit, rule] of rules.entries()) {
      for (const field of FIELDS) this.index(field, rule[field] ?? [], bit);
      if (!rule.resourceNames?.length) forAnyName.push(bit);
    }
    this.all = (1n << BigInt(rules.length)) - 1n;
    this.forAnyName = this.bitsAt(forAnyName);
    this.urlPrefixes = [...this.bitNumbers.nonResourceURLs.keys()].filter((url) => url.endsWith('*'));
  }

  /** Those of the candidates that accept a value in a field. */
  accepting(candidates: RuleBits, field: Field, value: string): RuleBits {
    this.budget.spend(this.stepsPerOperation + weightOfText(value.length));
    let mask = this.accepted[field].get(value);
    if (mask === undefined) {
      mask = field === 'resourceNames' ? this.forAnyName : 0n;
      for (const entry of this.entriesAccepting(field, value)) mask |= this.rulesListing(field, entry);
      this.accepted[field].set(value, mask);
    }
    return candidates & mask;
  }

  private index(field: Field, values: readonly string[], bit: number): void {
    this.budget.spend(1 + values.length * STEPS_PER_INDEXED_VALUE);
    for (const value of values) {
      const bitNumbers = this.bitNumbers[field].get(value);
      if (bitNumbers) bitNumbers.push(bit);
      else {
        this.budget.spend(STEPS_PER_NEW_VALUE * weightOfText(value.length));
        this.bitNumbers[field].set(value, [bit]);
      }
    }
  }

  private entriesAccepting(field: Field, value: string): string[] {
    if (field === 'resourceNames') return [value];
    if (field === 'nonResourceURLs') {
      this.budget.spend(2 * this.urlPrefixes.length * weightOfText(value.length));
      return [value, ...this.urlPrefixes.filter((pattern) => urlMatches(pattern, value))];
    }
    const slash = field === 'resources' ? value.indexOf('/') : -1;
    return slash < 0 ? [value, '*'] : [value, '*', `*${value.slice(slash)}`];
  }

  private rulesListing(field: Field, entry: string): RuleBits {
    // More than the time that it takes, because the results stay in memory.
    this.budget.spend(4 * this.stepsPerOperation);
    const bitNumbers = this.bitNumbers[field].get(entry);
    if (!bitNumbers) return 0n;
    const mask = this.listing[field].get(entry) ?? this.bitsAt(bitNumbers);
    this.listing[field].set(entry, mask);
    return mask;
  }

  /** The bit numbers must be ascending. They are joined a word at a time, because each step copies all bits. */
  private bitsAt(bitNumbers: readonly number[]): RuleBits {
    let [mask, word] = [0n, 0];
    for (const [index, bit] of bitNumbers.entries()) {
      const start = bit - (bit % WORD);
      word |= 1 << (bit - start);
      if ((bitNumbers[index + 1] ?? Infinity) < start + WORD) continue;
      this.budget.spend(3 * this.stepsPerOperation);
      mask |= BigInt(word >>> 0) << BigInt(start);
      word = 0;
    }
    return mask;
  }
}
