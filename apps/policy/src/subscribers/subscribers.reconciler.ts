import type { OnApplicationShutdown } from '@nestjs/common';
import { Subscriber } from '@postern/api';
import { Database } from '@postern/database';
import { EventStore, View } from '@postern/event-store';
import { readNatsAuthority, SubscriberAccounts, systemAuthenticator } from '@postern/nats-auth';
import { on, Reconciler } from '@postern/reconcilers';
import { Logger, EventConnection } from '@postern/runtime';
import { Settings } from '@postern/settings';
import { connect, type NatsConnection } from 'nats';
import PQueue from 'p-queue';
import { syncConsumers, whyUnsupported } from './consumers.js';

/** How soon subscribers are served again after NATS has lost its data. */
const RECHECK_MS = 5_000;
const CONNECT_TIMEOUT_MS = 3_000;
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
  private system: NatsConnection | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly database: Database,
    private readonly nats: EventConnection,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  async reconcile() {
    await this.sync();
    return this.view.list(Subscriber).length > 0 ? { againAt: Date.now() + RECHECK_MS } : undefined;
  }

  /** Takes a lock, so that a replica with an older view cannot restore an account that another has revoked. */
  async sync(): Promise<void> {
    await this.queue.add(async () => {
      const accounts = await this.accounts();
      await this.database.locked('subscribers', async () => {
        await this.store.barrier();
        await this.apply(this.view.list(Subscriber), accounts);
      });
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await this.system?.close();
  }

  /** Revokes accounts first, because a new subscriber's consumer may have a name that an old account can read. */
  private async apply(subscribers: Subscriber[], accounts: SubscriberAccounts): Promise<void> {
    const missing = new Map(
      subscribers.flatMap(({ status, metadata }) => (status ? [[status.natsAccount, metadata.name]] : [])),
    );
    for (const id of await accounts.list()) if (!missing.delete(id)) await accounts.remove(id);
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

  /** Uses a connection to the system account, and reconnects if it has closed. */
  private async accounts(): Promise<SubscriberAccounts> {
    const authority = await readNatsAuthority(this.settings.files);
    if (!this.system || this.system.isClosed()) {
      this.system = await connect({
        name: 'postern-subscribers',
        servers: this.settings.natsUrls,
        authenticator: await systemAuthenticator(authority),
        timeout: CONNECT_TIMEOUT_MS,
        pingInterval: RECHECK_MS,
        reconnect: false,
      });
    }
    return new SubscriberAccounts(authority, this.system);
  }
}
