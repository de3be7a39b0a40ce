import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LIMITS, StatusError, unavailable } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { sizeOf, View } from '@postern/event-store';
import { LimitExceeded, type Share } from '@postern/flow-control';
import { Backlog, type Batch } from './backlog.js';
import { Subscription, tooSlow } from './subscription.js';

/** How often every watcher's rights are checked again while the log moves, and while it does not. */
const RECHECK_MS = 500;
const IDLE_RECHECK_MS = 5_000;
/** For the accounts of all projects that one user has requested. */
const WATCHES_PER_GROUP = 10 * LIMITS.watchesPerCaller;
const BACKLOG_BYTES_PER_GROUP = 4 * LIMITS.watchBacklogBytes;

interface WatchFilter {
  /** The names of stored kinds. */
  kinds: readonly string[];
  namespace?: string;
}

const topicOf = (kind: string, namespace = '') => `${kind}/${namespace}`;

/** Delivers each change of the view only to the watchers of its kind and namespace. */
@Injectable()
export class ChangeFeed implements OnModuleInit, OnModuleDestroy {
  private readonly byTopic = new SubscriptionIndex();
  private readonly byCaller = new SubscriptionIndex();
  private readonly byGroup = new SubscriptionIndex();
  private readonly backlogs = new Map<string, Backlog>();
  private timer: NodeJS.Timeout | undefined;
  private rechecked = { position: 0, at: 0 };
  private closed = false;

  constructor(private readonly view: View) {}

  onModuleInit(): void {
    this.timer = setInterval(() => this.recheck(), RECHECK_MS).unref();
    this.view.subscribe({
      applied: (changes) => this.deliver(changes),
      replaced: () => this.endAll(new StatusError('Expired', 'the log has been restored; list again')),
    });
  }

  subscribe({ caller, group }: Share, { kinds, namespace }: WatchFilter): Subscription {
    if (this.closed) throw unavailable('this replica is shutting down');
    if (this.byCaller.of(caller).size >= LIMITS.watchesPerCaller)
      throw new LimitExceeded('watches', `a caller may have at most ${LIMITS.watchesPerCaller} watches open`);
    if (this.byGroup.of(group).size >= WATCHES_PER_GROUP)
      throw new LimitExceeded(
        'watches',
        `one requester's projects may have at most ${WATCHES_PER_GROUP} watches open`,
      );
    const backlog = this.backlogs.get(group) ?? new Backlog();
    this.backlogs.set(group, backlog);
    const subscription = new Subscription(this.view, backlog);
    this.byCaller.add(caller, subscription);
    this.byGroup.add(group, subscription);
    void subscription.finished.then(() => this.byGroup.of(group).size === 0 && this.backlogs.delete(group));
    for (const kind of kinds) this.byTopic.add(topicOf(kind, namespace), subscription);
    return subscription;
  }

  onModuleDestroy(): void {
    this.closed = true;
    clearInterval(this.timer);
    this.endAll();
  }

  private deliver(changes: readonly PosternEvent[]): void {
    const offers = new Map<Subscription, Batch[]>();
    for (const [topic, batch] of this.batchesOf(changes)) {
      for (const subscription of this.byTopic.of(topic))
        offers.set(subscription, [...(offers.get(subscription) ?? []), batch]);
    }
    if (offers.size === 0) return;
    // Before the offers, so that one large append does not end the watch of a quick reader.
    for (const [group, backlog] of this.backlogs)
      if (backlog.bytes > BACKLOG_BYTES_PER_GROUP) this.endSlowest(group, backlog);
    for (const [subscription, batches] of offers) subscription.offer(batches);
  }

  /** By topic, for those that are watched. */
  private batchesOf(changes: readonly PosternEvent[]): Map<string, Batch> {
    const batches = new Map<string, Batch>();
    for (const change of changes) {
      const { object } = change.data;
      for (const topic of new Set([topicOf(object.kind), topicOf(object.kind, object.metadata.namespace)])) {
        if (this.byTopic.of(topic).size === 0) continue;
        const batch = batches.get(topic) ?? { changes: [], bytes: 0 };
        batch.changes.push(change);
        batch.bytes += sizeOf(object);
        batches.set(topic, batch);
      }
    }
    return batches;
  }

  private endSlowest(group: string, backlog: Backlog): void {
    const slowestFirst = [...this.byGroup.of(group)]
      .map((subscription) => ({ subscription, bytes: subscription.bytes }))
      .sort((a, b) => b.bytes - a.bytes);
    for (const { subscription } of slowestFirst)
      if (backlog.bytes > BACKLOG_BYTES_PER_GROUP) subscription.end(tooSlow());
  }

  /** Every send has its own check. This one ends the idle watches of callers who have lost their right. */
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

/** Subscriptions by a key. One that ends is removed. */
class SubscriptionIndex {
  private readonly members = new Map<string, Set<Subscription>>();

  of(key: string): ReadonlySet<Subscription> {
    return this.members.get(key) ?? NONE;
  }

  all(): Subscription[] {
    return [...this.members.values()].flatMap((group) => [...group]);
  }

  add(key: string, subscription: Subscription): void {
    const group = this.members.get(key) ?? new Set();
    this.members.set(key, group.add(subscription));
    void subscription.finished.then(() => {
      if (group.delete(subscription) && group.size === 0) this.members.delete(key);
    });
  }
}
