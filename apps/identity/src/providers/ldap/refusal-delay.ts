const STEP_MS = 100;
const REMEMBERED = 256;

/**
 * How long every refused login is made to last. A directory answers at different speeds for an unknown name,
 * a locked account and each kind of hash, so all of them wait for the slowest.
 */
export class RefusalDelay {
  /** One figure for each entry, so that quick answers for one account cannot displace the others. */
  private readonly latest = new Map<string, number>();

  /** In whole steps, which hide small changes. */
  get ms(): number {
    return (Math.floor(Math.max(0, ...this.latest.values()) / STEP_MS) + 1) * STEP_MS;
  }

  /** Notes how long the directory took to find an entry and to check its password. */
  observe(dn: string, accepted: boolean, ms: number): void {
    const key = `${accepted} ${dn}`;
    this.latest.delete(key);
    this.latest.set(key, ms);
    const [oldest = ''] = this.latest.keys();
    if (this.latest.size > REMEMBERED) this.latest.delete(oldest);
  }
}
