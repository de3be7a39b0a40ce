/** A map that may have a base. It then shows the base's entries, and keeps its own changes to itself. */
export class LayeredMap<T> {
  private readonly own = new Map<string, T | undefined>();

  /** `base` is called at each read, because the base may be created, dropped or replaced at any time. */
  constructor(private readonly base?: () => LayeredMap<T> | undefined) {}

  /** A map with a base is never empty, because it must go on hiding what it has deleted. */
  get isEmpty(): boolean {
    return !this.base && this.own.size === 0;
  }

  get(key: string): T | undefined {
    return this.base && !this.own.has(key) ? this.base()?.get(key) : this.own.get(key);
  }

  /** The entry, unless it comes from the base. */
  getOwn(key: string): T | undefined {
    return this.own.get(key);
  }

  /** A copy, which later changes do not reach. */
  values(): T[] {
    const values: T[] = [];
    this.forEach((value) => values.push(value));
    return values;
  }

  /** Pins the current entry, so that later changes to the base do not affect it. */
  pin(key: string): void {
    this.own.set(key, this.get(key));
  }

  set(key: string, value: T): void {
    this.own.set(key, value);
  }

  delete(key: string): void {
    if (this.base) this.own.set(key, undefined);
    else this.own.delete(key);
  }

  private forEach(visit: (value: T, key: string) => void): void {
    this.base?.()?.forEach((value, key) => {
      if (!this.own.has(key)) visit(value, key);
    });
    this.own.forEach((value, key) => {
      if (value !== undefined) visit(value, key);
    });
  }
}
