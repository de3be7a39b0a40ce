import {
  Inject,
  Module,
  type Abstract,
  type DynamicModule,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { LOGGER, NatsLink, Readiness, SERVICE_NAME } from '@postern/runtime';
import { SETTINGS, StartError, type Settings } from '@postern/settings';
import type { Logger, ServiceName } from '@postern/runtime';
import { Controllers } from './controllers/controllers.js';
import { Database } from './database/database.js';
import { EventStore } from './event-store.js';
import { openStore, type OpenStore } from './open-store.js';
import { Projection } from './projection/projection.js';
import { Projector } from './projection/projector.js';
import { SealingKeys } from './sealed/sealing-keys.js';
import type { Storage } from './storage.js';
import { View } from './view/view.js';

const OPEN_STORE = Symbol('open store');

/** Gives all of a service its EventStore, View, Controllers, Database, Projection, Projector and SealingKeys. */
@Module({})
export class EventStoreModule implements OnApplicationShutdown {
  constructor(
    @Inject(OPEN_STORE) private readonly opened: OpenStore,
    readiness: Readiness,
  ) {
    readiness.dependOn('PostgreSQL', () => opened.store.barrier());
  }

  static register(storage: Storage): DynamicModule {
    const open = (
      service: ServiceName,
      { databaseUrl }: Settings,
      keys: SealingKeys,
      link: NatsLink,
      logger: Logger,
    ) => {
      if (!databaseUrl) throw new StartError('POSTERN_DATABASE_URL is not set');
      return openStore({ service, storage, databaseUrl, keys, nats: link.connected, logger });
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
      part(Database, 'database'),
      part(Projection, 'projection'),
      part(Projector, 'projector'),
      Controllers,
    ];
    return { module: EventStoreModule, global: true, providers, exports: providers };
  }

  onApplicationShutdown(): Promise<void> {
    return this.opened.close();
  }
}
