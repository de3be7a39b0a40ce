import { append, takeOut } from './long-lists.js';

export const NO_VALUES: readonly never[] = [];

/** Lists of values by key. An absent key has the empty list. */
export interface ReadonlyLists<T> extends Iterable<[key: string, values: readonly T[]]> {
  get(key: string): readonly T[];
  keys(): string[];
  values(): (readonly T[])[];
}

/** Lists that may lie over others. A list is then copied from below when it first changes. */
export class Lists<T> implements ReadonlyLists<T> {
  private readonly own = new Map<string, T[]>();

  /** `below` is asked at each read, as in a `LayeredMap`. */
  constructor(private readonly below?: () => ReadonlyLists<T>) {}

  static groupedBy<T>(values: Iterable<T>, keyOf: (value: T) => string): Lists<T> {
    const lists = new Lists<T>();
    for (const value of values) lists.add(keyOf(value), value);
    return lists;
  }

  /** Lists that lie over others are never empty, because they must go on hiding what they have removed. */
  get isEmpty(): boolean {
    return !this.below && this.own.size === 0;
  }

  get(key: string): readonly T[] {
    return this.own.get(key) ?? this.below?.().get(key) ?? NO_VALUES;
  }

  keys(): string[] {
    return Array.from(this, ([key]) => key);
  }

  values(): (readonly T[])[] {
    return Array.from(this, ([, values]) => values);
  }

  add(key: string, value: T): void {
    const list = this.own.get(key);
    if (list) append(list, value);
    // A push would reserve room for 16 more values, and most lists never get a second.
    else this.own.set(key, this.get(key).concat([value]));
  }

  remove(key: string, value: T): void {
    const list = this.keep(key);
    takeOut(list, value);
    if (list.length === 0 && !this.below) this.own.delete(key);
  }

  /** Holds on to a list as it is now, whatever becomes of it below. */
  keep(key: string): T[] {
    const list = this.own.get(key) ?? this.get(key).slice();
    this.own.set(key, list);
    return list;
  }

  *[Symbol.iterator](): Iterator<[string, readonly T[]]> {
    for (const entry of this.below?.() ?? []) if (!this.own.has(entry[0])) yield entry;
    for (const entry of this.own) if (entry[1].length > 0) yield entry;
  }
}
