/** Ends a run of a decider that lacks a value. The store computes the value, and runs the decider again. */
export class NotPrepared extends Error {}

/** The values that one decision had to wait for, kept from one run of its decider to the next. */
export class Prepared {
  private readonly values = new Map<string, unknown>();
  private readonly missing = new Map<string, () => Promise<unknown>>();

  /** Whether the last run must be discarded, even if it caught the error. */
  get isIncomplete(): boolean {
    return this.missing.size > 0;
  }

  get<T>(key: string, make: () => Promise<T>): T {
    if (this.values.has(key)) return this.values.get(key) as T;
    this.missing.set(key, make);
    throw new NotPrepared(key);
  }

  /** Forgets the values that a discarded run requested. */
  discard(): void {
    this.missing.clear();
  }

  async complete(): Promise<void> {
    const missing = [...this.missing];
    this.missing.clear();
    for (const [key, make] of missing) this.values.set(key, await make());
  }
}
