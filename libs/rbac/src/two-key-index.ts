const NO_VALUES: readonly never[] = [];
const NO_ENTRIES: ReadonlyMap<string, readonly never[]> = new Map();

/** Lists of values under two keys. It keeps no empty list, so its size follows its content. */
export class TwoKeyIndex<T> {
  private readonly entries = new Map<string, Map<string, T[]>>();

  under(first: string): ReadonlyMap<string, readonly T[]> {
    return this.entries.get(first) ?? NO_ENTRIES;
  }

  get(first: string, second: string): readonly T[] {
    return this.entries.get(first)?.get(second) ?? NO_VALUES;
  }

  add(first: string, second: string, value: T): void {
    const inner = this.entries.get(first) ?? new Map<string, T[]>();
    this.entries.set(first, inner);
    const values = inner.get(second);
    if (values) values.push(value);
    else inner.set(second, [value]);
  }

  remove(first: string, second: string, matches: (value: T) => boolean): void {
    const inner = this.entries.get(first);
    if (!inner) return;
    const kept = this.get(first, second).filter((value) => !matches(value));
    if (kept.length > 0) inner.set(second, kept);
    else inner.delete(second);
    if (inner.size === 0) this.entries.delete(first);
  }
}
