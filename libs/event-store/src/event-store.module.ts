import {
  Inject,
  Module,
  type Abstract,
  type DynamicModule,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { KINDS, Namespace, type Kind } from '@postern/api';
import { LOGGER, NatsLink, Readiness, SERVICE_NAME } from '@postern/runtime';
import { SETTINGS, StartError, type Settings } from '@postern/settings';
import type { Logger, ServiceName } from '@postern/runtime';
import { Controllers } from './controllers/controllers.js';
import { Database } from './database/database.js';
import type { Migration } from './database/migrations.js';
import { EventStore } from './event-store.js';
import { EventLog } from './log/event-log.js';
import { openStore, type OpenStore } from './open-store.js';
import { Projection } from './projection/projection.js';
import { SealingKeys } from './sealed/sealing-keys.js';
import { View } from './view/view.js';

const OPEN_STORE = Symbol('open store');

interface Options {
  /** Kinds to hold in the view, beside the service's own and Namespace. */
  follows?: readonly Kind[];
  /** For the service's tables other than its projection. */
  migrations?: readonly Migration[];
}

/** Gives all of a service its EventStore, View, Controllers, EventLog, Database and SealingKeys. */
@Module({})
export class EventStoreModule implements OnApplicationBootstrap, OnApplicationShutdown {
  constructor(
    @Inject(OPEN_STORE) private readonly opened: OpenStore,
    readiness: Readiness,
  ) {
    readiness.dependOn('PostgreSQL', () => opened.store.barrier());
  }

  static register({ follows = [], migrations = [] }: Options = {}): DynamicModule {
    const open = (
      service: ServiceName,
      { databaseUrl }: Settings,
      keys: SealingKeys,
      link: NatsLink,
      logger: Logger,
    ) => {
      if (!databaseUrl) throw new StartError('POSTERN_DATABASE_URL is not set');
      const owned = KINDS.filter(({ owner, storage }) => owner === service && storage.type === 'log');
      const kinds = [Namespace, ...owned, ...follows];
      return openStore({ service, kinds, migrations, databaseUrl, keys, nats: link.connected, logger });
    };
    const part = (provide: Abstract<unknown>, name: keyof OpenStore) => ({
      provide,
      inject: [OPEN_STORE],
      useFactory: (opened: OpenStore) => opened[name],
    });
    const providers = [
      {
        provide: SealingKeys,
        inject: [SETTINGS],
        useFactory: ({ files }: Settings) => new SealingKeys(files.sealingKeys),
      },
      {
        provide: OPEN_STORE,
        inject: [SERVICE_NAME, SETTINGS, SealingKeys, NatsLink, LOGGER],
        useFactory: open,
      },
      part(EventStore, 'store'),
      part(View, 'view'),
      part(EventLog, 'log'),
      part(Database, 'database'),
      part(Projection, 'projection'),
      Controllers,
    ];
    return { module: EventStoreModule, global: true, providers, exports: providers };
  }

  onApplicationBootstrap(): void {
    this.opened.view.prepare();
  }

  onApplicationShutdown(): Promise<void> {
    return this.opened.close();
  }
}
