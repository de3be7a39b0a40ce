import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Subscriber } from '@postern/api';
import { Controllers, Database, EventStore, on, View } from '@postern/event-store';
import { readNatsAuthority, SubscriberAccounts, systemAuthenticator } from '@postern/nats-auth';
import { LOGGER, type Logger, NatsLink } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';
import { connect, type NatsConnection } from 'nats';
import PQueue from 'p-queue';
import { keepConsumers, whyUnservable } from './consumers.js';

/** How soon subscribers are served again after NATS has lost its data. */
const RECHECK_MS = 5_000;
const CONNECT_TIMEOUT_MS = 3_000;
const ALL = ['all'];

/** Keeps NATS in step with the Subscribers: each has an account and a consumer, and no deleted one does. */
@Injectable()
export class Deliveries implements OnApplicationShutdown {
  /** Waiting here holds no database connection. */
  private readonly turns = new PQueue({ concurrency: 1 });
  private readonly warnedOf = new WeakSet<Subscriber>();
  private system: NatsConnection | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly database: Database,
    private readonly link: NatsLink,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
    controllers: Controllers,
  ) {
    controllers.add({
      name: 'subscribers',
      triggers: [on(Subscriber, () => ALL)],
      initialKeys: () => ALL,
      reconcile: async () => {
        await this.bringInStep();
        return view.list(Subscriber).length > 0 ? { againAt: Date.now() + RECHECK_MS } : undefined;
      },
    });
  }

  /** Under a lock, so that no replica admits again, from an older view, what another has just withdrawn. */
  async bringInStep(): Promise<void> {
    await this.turns.add(async () => {
      const accounts = await this.accounts();
      await this.database.locked('subscribers', async () => {
        await this.store.barrier();
        await this.serve(this.view.list(Subscriber), accounts);
      });
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await this.system?.close();
  }

  /** In this order, since a new subscriber's consumer may have the name that an old account could read. */
  private async serve(subscribers: Subscriber[], accounts: SubscriberAccounts): Promise<void> {
    const missing = new Map(
      subscribers.flatMap(({ status, metadata }) => (status ? [[status.natsAccount, metadata.name]] : [])),
    );
    for (const id of await accounts.list()) if (!missing.delete(id)) await accounts.withdraw(id);
    const nats = await this.link.connected;
    if (!nats) throw new Error('the service is stopping');
    const servable = subscribers.filter((subscriber) => this.canServe(subscriber, nats));
    await keepConsumers(await nats.jetstreamManager({ checkAPI: false }), servable);
    for (const [id, name] of missing) await accounts.admit(id, name);
  }

  /** One that was made on a newer server must not hold up the others, nor keep a consumer without its filter. */
  private canServe(subscriber: Subscriber, nats: NatsConnection): boolean {
    const why = whyUnservable(nats, subscriber.spec.eventTypes);
    if (why && !this.warnedOf.has(subscriber)) {
      this.warnedOf.add(subscriber);
      this.logger.warn({ subscriber: subscriber.metadata.name, why }, 'cannot serve a subscriber');
    }
    return !why;
  }

  /** Over a connection to the system account, which is made again when it has broken. */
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
