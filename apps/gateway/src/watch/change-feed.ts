import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LIMITS, StatusError, unavailable } from '@postern/api';
import { View, type AppliedEvent } from '@postern/event-store';
import type { Caller } from '../authentication/gate.js';
import { Subscription } from './subscription.js';

/** How often every watcher's rights are looked at again while the log moves, and while it does not. */
const RECHECK_MS = 500;
const IDLE_RECHECK_MS = 5_000;

export interface Interest {
  /** The names of stored kinds. */
  kinds: readonly string[];
  namespace?: string;
}

const topicOf = (kind: string, namespace = '') => `${kind}/${namespace}`;

/** Hands each change of the view to those who watch its kind and namespace, and to no one else. */
@Injectable()
export class ChangeFeed implements OnModuleDestroy {
  private readonly byTopic = new Groups();
  private readonly byCaller = new Groups();
  private readonly timer = setInterval(() => this.recheck(), RECHECK_MS).unref();
  private rechecked = { position: 0, at: 0 };
  private closed = false;

  constructor(private readonly view: View) {
    view.subscribe({
      applied: (changes) => this.deliver(changes),
      replaced: () => this.endAll(new StatusError('Expired', 'the log has been restored; list again')),
    });
  }

  subscribe({ user, impersonator }: Caller, { kinds, namespace }: Interest): Subscription {
    const caller = (impersonator ?? user).name;
    if (this.closed) throw unavailable('this replica is shutting down');
    if (this.byCaller.of(caller).size >= LIMITS.watchesPerCaller) {
      const message = `a caller may have at most ${LIMITS.watchesPerCaller} watches open`;
      throw new StatusError('TooManyRequests', message, { retryAfterSeconds: 1 });
    }
    const subscription = new Subscription(this.view);
    this.byCaller.join(caller, subscription);
    for (const kind of kinds) this.byTopic.join(topicOf(kind, namespace), subscription);
    return subscription;
  }

  onModuleDestroy(): void {
    this.closed = true;
    clearInterval(this.timer);
    this.endAll();
  }

  private deliver(changes: readonly AppliedEvent[]): void {
    const batches = new Map<Subscription, AppliedEvent[]>();
    for (const change of changes) {
      const { kind, metadata } = change.event.data.object;
      for (const topic of new Set([topicOf(kind), topicOf(kind, metadata.namespace)])) {
        for (const subscription of this.byTopic.of(topic)) {
          const batch = batches.get(subscription) ?? [];
          batch.push(change);
          batches.set(subscription, batch);
        }
      }
    }
    for (const [subscription, batch] of batches) subscription.offer(batch);
  }

  /** Nothing is sent without a check of its own. This one ends the quiet watches of those who lost their right. */
  private recheck(): void {
    const { position } = this.view;
    const at = performance.now();
    if (position === this.rechecked.position && at < this.rechecked.at + IDLE_RECHECK_MS) return;
    this.rechecked = { position, at };
    for (const subscription of this.byCaller.all()) subscription.wake();
  }

  private endAll(failure?: StatusError): void {
    for (const subscription of this.byCaller.all()) subscription.end(failure);
  }
}

const NONE: ReadonlySet<Subscription> = new Set();

/** Subscriptions by a key. One that ends leaves by itself. */
class Groups {
  private readonly members = new Map<string, Set<Subscription>>();

  of(key: string): ReadonlySet<Subscription> {
    return this.members.get(key) ?? NONE;
  }

  all(): Subscription[] {
    return [...this.members.values()].flatMap((group) => [...group]);
  }

  join(key: string, subscription: Subscription): void {
    const group = this.members.get(key) ?? new Set();
    this.members.set(key, group.add(subscription));
    void subscription.finished.then(() => {
      if (group.delete(subscription) && group.size === 0) this.members.delete(key);
    });
  }
}
