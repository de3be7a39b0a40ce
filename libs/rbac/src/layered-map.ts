/** A map that may lie over another. It then shows the other's entries, and keeps its own changes to itself. */
export class LayeredMap<T> {
  private readonly own = new Map<string, T | undefined>();

  constructor(private readonly below?: LayeredMap<T>) {}

  get(key: string): T | undefined {
    return this.below && !this.own.has(key) ? this.below.get(key) : this.own.get(key);
  }

  /** The entry, unless it only shows through. */
  getOwn(key: string): T | undefined {
    return this.own.get(key);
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
}
