import { append, removeFrom } from './long-lists.js';

export const NO_VALUES: readonly never[] = [];

/** Lists of values by key. An absent key has the empty list. */
export interface ReadonlyMultiMap<T> extends Iterable<[key: string, values: readonly T[]]> {
  get(key: string): readonly T[];
  keys(): string[];
  values(): (readonly T[])[];
}

/** A multimap that may have a base. A list is then copied from the base when it first changes. */
export class MultiMap<T> implements ReadonlyMultiMap<T> {
  private readonly own = new Map<string, T[]>();

  /** `base` is called at each read, as in a `LayeredMap`. */
  constructor(private readonly base?: () => ReadonlyMultiMap<T>) {}

  static groupedBy<T>(values: Iterable<T>, keyOf: (value: T) => string): MultiMap<T> {
    const lists = new MultiMap<T>();
    for (const value of values) lists.add(keyOf(value), value);
    return lists;
  }

  /** A multimap with a base is never empty, because it must go on hiding what it has removed. */
  get isEmpty(): boolean {
    return !this.base && this.own.size === 0;
  }

  get(key: string): readonly T[] {
    return this.own.get(key) ?? this.base?.().get(key) ?? NO_VALUES;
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
    const list = this.pin(key);
    removeFrom(list, value);
    if (list.length === 0 && !this.base) this.own.delete(key);
  }

  /** Pins the current list, so that later changes to the base do not affect it. */
  pin(key: string): T[] {
    const list = this.own.get(key) ?? this.get(key).slice();
    this.own.set(key, list);
    return list;
  }

  *[Symbol.iterator](): Iterator<[string, readonly T[]]> {
    for (const entry of this.base?.() ?? []) if (!this.own.has(entry[0])) yield entry;
    for (const entry of this.own) if (entry[1].length > 0) yield entry;
  }
}
