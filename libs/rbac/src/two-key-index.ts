import { LayeredMap } from './layered-map.js';

const NO_VALUES: readonly never[] = [];
const NO_ENTRIES: ReadonlyMap<string, readonly never[]> = new Map();

/** Lists of values under two keys. It keeps no empty list, so its size follows its content. */
export class TwoKeyIndex<T> {
  private readonly entries: LayeredMap<Map<string, T[]>>;

  /** It starts with the content of `below`, which it never changes. */
  constructor(below?: TwoKeyIndex<T>) {
    this.entries = new LayeredMap(below?.entries);
  }

  under(first: string): ReadonlyMap<string, readonly T[]> {
    return this.entries.get(first) ?? NO_ENTRIES;
  }

  get(first: string, second: string): readonly T[] {
    return this.entries.get(first)?.get(second) ?? NO_VALUES;
  }

  add(first: string, second: string, value: T): void {
    const inner = this.writable(first);
    const values = inner.get(second);
    if (values) values.push(value);
    else inner.set(second, [value]);
  }

  remove(first: string, second: string, matches: (value: T) => boolean): void {
    const inner = this.writable(first);
    const kept = this.get(first, second).filter((value) => !matches(value));
    if (kept.length > 0) inner.set(second, kept);
    else inner.delete(second);
    if (inner.size === 0) this.entries.delete(first);
  }

  private writable(first: string): Map<string, T[]> {
    const own = this.entries.getOwn(first);
    if (own) return own;
    const copy = new Map([...this.under(first)].map(([second, values]) => [second, [...values]]));
    this.entries.set(first, copy);
    return copy;
  }
}
