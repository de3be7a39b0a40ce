/** A map that may lie over another. It then shows the other's entries, and keeps its own changes to itself. */
export class LayeredMap<T> {
  private readonly own = new Map<string, T | undefined>();

  /** `below` is asked at each read, because the map below may be made, dropped or replaced at any time. */
  constructor(private readonly below?: () => LayeredMap<T> | undefined) {}

  /** A map that lies over another is never empty, because it must go on hiding what it has deleted. */
  get isEmpty(): boolean {
    return !this.below && this.own.size === 0;
  }

  get(key: string): T | undefined {
    return this.below && !this.own.has(key) ? this.below()?.get(key) : this.own.get(key);
  }

  /** The entry, unless it only shows through. */
  getOwn(key: string): T | undefined {
    return this.own.get(key);
  }

  /** A copy, which later changes do not reach. */
  values(): T[] {
    const values: T[] = [];
    this.forEach((value) => values.push(value));
    return values;
  }

  /** Holds on to the entry as it is now, whatever becomes of it below. */
  keep(key: string): void {
    this.own.set(key, this.get(key));
  }

  set(key: string, value: T): void {
    this.own.set(key, value);
  }

  delete(key: string): void {
    if (this.below) this.own.set(key, undefined);
    else this.own.delete(key);
  }

  private forEach(visit: (value: T, key: string) => void): void {
    this.below?.()?.forEach((value, key) => {
      if (!this.own.has(key)) visit(value, key);
    });
    this.own.forEach((value, key) => {
      if (value !== undefined) visit(value, key);
    });
  }
}
