import { append, takeOut } from './long-lists.js';

const NO_VALUES: readonly never[] = [];

/** Lists of values by key. An absent key has the empty list. */
export interface ReadonlyLists<T> extends Iterable<[key: string, values: readonly T[]]> {
  get(key: string): readonly T[];
  keys(): string[];
  values(): (readonly T[])[];
}

/**
 * Most principals have grants in one namespace, so the first list is held in place. A Map for each would be
 * two more fetches from memory in a decision, and such fetches are why a large policy is slower.
 */
export class Lists<T> implements ReadonlyLists<T> {
  private firstKey: string | undefined;
  private first: T[] | undefined;
  private others: Map<string, T[]> | undefined;

  get isEmpty(): boolean {
    return !this.first && !this.others?.size;
  }

  get(key: string): readonly T[] {
    return this.find(key) ?? NO_VALUES;
  }

  keys(): string[] {
    return Array.from(this, ([key]) => key);
  }

  values(): (readonly T[])[] {
    return Array.from(this, ([, values]) => values);
  }

  add(key: string, value: T): void {
    const values = this.find(key);
    if (values) append(values, value);
    else this.set(key, [value]);
  }

  remove(key: string, value: T): void {
    const values = this.find(key);
    if (!values) return;
    takeOut(values, value);
    if (values.length === 0) this.set(key, values);
  }

  /** Takes the list over. An empty one is not kept. */
  set(key: string, values: T[]): void {
    if (key === this.firstKey || (!this.first && !this.others?.has(key))) {
      [this.firstKey, this.first] = values.length > 0 ? [key, values] : [];
    } else if (values.length > 0) (this.others ??= new Map()).set(key, values);
    else this.others?.delete(key);
  }

  *[Symbol.iterator](): Iterator<[string, readonly T[]]> {
    if (this.firstKey !== undefined && this.first) yield [this.firstKey, this.first];
    yield* this.others ?? [];
  }

  private find(key: string): T[] | undefined {
    return key === this.firstKey ? this.first : this.others?.get(key);
  }
}
