const STEP_MS = 100;
const MAX_ENTRIES = 256;

/**
 * The minimum duration of a failed login. A directory responds at different speeds for an unknown name,
 * a locked account and each kind of hash, so every failure waits for the slowest.
 */
export class FailureDelay {
  /** One duration for each entry, so that quick responses for one account cannot displace the others. */
  private readonly latest = new Map<string, number>();

  /** Rounded up to a whole step, which hides small changes. */
  get ms(): number {
    return (Math.floor(Math.max(0, ...this.latest.values()) / STEP_MS) + 1) * STEP_MS;
  }

  /** Records how long the directory took to find an entry and to check its password. */
  observe(dn: string, accepted: boolean, ms: number): void {
    const key = `${accepted} ${dn}`;
    this.latest.delete(key);
    this.latest.set(key, ms);
    const [oldest = ''] = this.latest.keys();
    if (this.latest.size > MAX_ENTRIES) this.latest.delete(oldest);
  }
}
