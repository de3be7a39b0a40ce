import { LayeredMap } from './layered-map.js';
import { Lists, type ReadonlyLists } from './lists.js';

const NO_LISTS: ReadonlyLists<never> = new Lists();

/** Lists of values under two keys. It keeps no empty list, so its size follows its content. */
export class TwoKeyIndex<T> {
  private readonly entries: LayeredMap<Lists<T>>;

  /** It starts with the content of `below`, which it never changes. */
  constructor(below?: TwoKeyIndex<T>) {
    this.entries = new LayeredMap(below?.entries);
  }

  under(first: string): ReadonlyLists<T> {
    return this.entries.get(first) ?? NO_LISTS;
  }

  get(first: string, second: string): readonly T[] {
    return this.under(first).get(second);
  }

  add(first: string, second: string, value: T): void {
    this.writable(first).add(second, value);
  }

  remove(first: string, second: string, value: T): void {
    const lists = this.writable(first);
    lists.remove(second, value);
    if (lists.isEmpty) this.entries.delete(first);
  }

  /** Holds on to the lists under a key as they are now, whatever becomes of them below. */
  keep(first: string): void {
    this.writable(first);
  }

  private writable(first: string): Lists<T> {
    const own = this.entries.getOwn(first);
    if (own) return own;
    const copy = new Lists<T>();
    for (const [second, values] of this.under(first)) copy.set(second, [...values]);
    this.entries.set(first, copy);
    return copy;
  }
}
