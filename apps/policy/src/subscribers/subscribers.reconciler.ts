import { Inject, type OnApplicationShutdown } from '@nestjs/common';
import { Subscriber } from '@postern/api';
import { Database } from '@postern/database';
import { EventStore, View } from '@postern/event-store';
import { readNatsAuthority, SubscriberAccounts } from '@postern/nats-auth';
import { on, Reconciler } from '@postern/reconcilers';
import { Logger, EventConnection, NATS_OPTIONS } from '@postern/runtime';
import { Settings } from '@postern/settings';
import type { ConnectionOptions, NatsConnection } from 'nats';
import PQueue from 'p-queue';
import { syncConsumers, whyUnsupported } from './consumers.js';

/** How soon subscribers are served again after NATS has lost its data, and a missed revocation is repeated. */
const RECHECK_MS = 5_000;
const ALL = ['all'];

/** Syncs NATS with the Subscribers: each has an account and a consumer, and no deleted one does. */
@Reconciler()
export class SubscribersReconciler implements Reconciler, OnApplicationShutdown {
  readonly name = 'subscribers';
  readonly triggers = [on(Subscriber, () => ALL)];
  readonly initialKeys = () => ALL;
  /** Syncs wait here, not at the database lock, where each would hold a connection. */
  private readonly queue = new PQueue({ concurrency: 1 });
  private readonly warned = new WeakSet<Subscriber>();
  private accounts: SubscriberAccounts | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly database: Database,
    private readonly nats: EventConnection,
    @Inject(NATS_OPTIONS) private readonly natsOptions: ConnectionOptions,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  async reconcile() {
    await this.sync();
    // A server of a cluster that was down during a revocation comes back with the account.
    const mayChange = this.view.list(Subscriber).length > 0 || this.accounts?.isInCluster;
    return mayChange ? { againAt: Date.now() + RECHECK_MS } : undefined;
  }

  /** Takes a lock, so that a replica with an older view cannot restore an account that another has revoked. */
  async sync(): Promise<void> {
    await this.queue.add(async () => {
      const accounts = await this.connectedAccounts();
      await this.database.locked('subscribers', async () => {
        await this.store.barrier();
        await this.apply(this.view.list(Subscriber), accounts);
      });
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await this.accounts?.close();
  }

  /** Revokes accounts first, because a new subscriber's consumer may have a name that an old account can read. */
  private async apply(subscribers: Subscriber[], accounts: SubscriberAccounts): Promise<void> {
    const missing = new Map(
      subscribers.flatMap(({ status, metadata }) => (status ? [[status.natsAccount, metadata.name]] : [])),
    );
    const { onAnyServer, onEveryServer } = await accounts.list();
    for (const id of onAnyServer) if (!missing.has(id)) await accounts.remove(id);
    for (const id of onEveryServer) missing.delete(id);
    const nats = await this.nats.connected;
    if (!nats) throw new Error('the service is stopping');
    const supported = subscribers.filter((subscriber) => this.isSupported(subscriber, nats));
    await syncConsumers(await nats.jetstreamManager({ checkAPI: false }), supported);
    for (const [id, name] of missing) await accounts.add(id, name);
  }

  /** A subscriber created on a newer NATS must not block the others, nor keep a consumer without its filter. */
  private isSupported(subscriber: Subscriber, nats: NatsConnection): boolean {
    const why = whyUnsupported(nats, subscriber.spec.eventTypes);
    if (why && !this.warned.has(subscriber)) {
      this.warned.add(subscriber);
      this.logger.warn({ subscriber: subscriber.metadata.name, why }, 'cannot serve a subscriber');
    }
    return !why;
  }

  private async connectedAccounts(): Promise<SubscriberAccounts> {
    if (!this.accounts || this.accounts.isClosed) {
      const authority = await readNatsAuthority(this.settings.files);
      this.accounts = await SubscriberAccounts.connect(authority, this.natsOptions);
    }
    return this.accounts;
  }
}
