import { USE_RESOLUTION_MS, type GrantUse } from '@postern/contracts';
import type { Binding, Grant } from '@postern/rbac';

/** Past this many, a use is reported again sooner than it need be. */
const MAX_REMEMBERED = 50_000;
/** Past this many, a use is dropped, and the grant's next one is reported. */
const MAX_WAITING = 20_000;

const ANYONE = '';

/** Collects which grants allow requests. A grant that it has seen lately costs one lookup. */
export class GrantUses {
  /** Most bindings have one user, and a Set would cost five times as much. */
  private readonly seen = new Map<Binding, string | Set<string>>();
  private remembered = 0;
  private forgetAt = 0;
  private readonly waiting: GrantUse[] = [];

  constructor(private readonly isMember: (user: string, group: string) => boolean) {}

  add(grant: Grant, user: string, now: number): void {
    if (now >= this.forgetAt || this.remembered >= MAX_REMEMBERED) this.forget(now);
    const { binding, through } = grant;
    if (through) this.add(through, user, now);
    if (this.hasSeen(binding, user)) return;
    // A review may name any user with any group, and must not add a row for each.
    const { kind, name } = (through ?? grant).subject;
    const holder = kind !== 'Group' || this.isMember(user, name) ? user : ANYONE;
    if (this.hasSeen(binding, holder) || this.waiting.length >= MAX_WAITING) return;
    this.remember(binding, holder);
    this.waiting.push({ namespace: grant.scope, binding: binding.metadata.name, user: holder, usedAt: now });
  }

  /** Reports the waiting uses in batches. If `send` throws, its batch keeps waiting. */
  async report(batchSize: number, send: (uses: GrantUse[]) => Promise<unknown>): Promise<void> {
    while (this.waiting.length > 0) {
      const batch = this.waiting.slice(0, batchSize);
      await send(batch);
      this.waiting.splice(0, batch.length);
    }
  }

  private hasSeen(binding: Binding, user: string): boolean {
    const users = this.seen.get(binding);
    return typeof users === 'object' ? users.has(user) : users === user;
  }

  private remember(binding: Binding, user: string): void {
    const users = this.seen.get(binding);
    if (users === undefined) this.seen.set(binding, user);
    else if (typeof users === 'string') this.seen.set(binding, new Set([users, user]));
    else users.add(user);
    this.remembered++;
  }

  private forget(now: number): void {
    this.seen.clear();
    this.remembered = 0;
    this.forgetAt = now + USE_RESOLUTION_MS;
  }
}
