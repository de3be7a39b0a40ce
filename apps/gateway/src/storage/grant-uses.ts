import { USE_RESOLUTION_MS, type GrantUse } from '@postern/contracts';
import type { Binding, Grant } from '@postern/rbac';

/** Past this many, a use is reported again sooner than it need be. */
const MAX_REMEMBERED = 50_000;
/** Past this many, a use is dropped, and the grant's next one is reported. */
const MAX_WAITING = 20_000;
/** Once half of that waits, a project gets only so many places, so that its flood of reviews drops no other's uses. */
const PLACES_PER_SCOPE = 10;

const ANYONE = '';

/** Collects which grants allow requests. A grant that it has seen lately costs one lookup. */
export class GrantUses {
  /** Weak, or it would keep every version of a binding. Most have one user, and a Set would cost five times as much. */
  private seen = new WeakMap<Binding, string | Set<string>>();
  private remembered = 0;
  private forgetAt = 0;
  private readonly waiting: GrantUse[] = [];
  private readonly waitingByScope = new Map<string, number>();

  constructor(private readonly isMember: (user: string, group: string) => boolean) {}

  add(grant: Grant, user: string, now: number): void {
    if (now >= this.forgetAt || this.remembered >= MAX_REMEMBERED) this.forget(now);
    const { binding, through } = grant;
    if (through) this.add(through, user, now);
    if (this.hasSeen(binding, user)) return;
    // A review may name any user with any group, and must not add a row for each.
    const { kind, name } = (through ?? grant).subject;
    const holder = kind !== 'Group' || this.isMember(user, name) ? user : ANYONE;
    if (this.hasSeen(binding, holder) || !this.hasRoom(grant.scope)) return;
    this.countWaiting(grant.scope, 1);
    this.remember(binding, holder);
    this.waiting.push({ namespace: grant.scope, binding: binding.metadata.name, user: holder, usedAt: now });
  }

  /** Reports the waiting uses in batches. If `send` throws, its batch keeps waiting. */
  async report(batchSize: number, send: (uses: GrantUse[]) => Promise<unknown>): Promise<void> {
    while (this.waiting.length > 0) {
      const batch = this.waiting.slice(0, batchSize);
      await send(batch);
      this.waiting.splice(0, batch.length);
      for (const { namespace } of batch) this.countWaiting(namespace, -1);
    }
  }

  private hasRoom(scope: string): boolean {
    const isWithinShare = (this.waitingByScope.get(scope) ?? 0) < PLACES_PER_SCOPE;
    return this.waiting.length < (isWithinShare ? MAX_WAITING : MAX_WAITING / 2);
  }

  private countWaiting(scope: string, change: number): void {
    const count = (this.waitingByScope.get(scope) ?? 0) + change;
    if (count > 0) this.waitingByScope.set(scope, count);
    else this.waitingByScope.delete(scope);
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
    this.seen = new WeakMap();
    this.remembered = 0;
    this.forgetAt = now + USE_RESOLUTION_MS;
  }
}
