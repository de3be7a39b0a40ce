import { Inject, Module } from '@nestjs/common';
import type { Abstract, DynamicModule, OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { Database } from '@postern/database';
import { SealingKeys } from '@postern/encryption';
import { Logger, EventConnection, Readiness, SERVICE_NAME, type ServiceName } from '@postern/runtime';
import { Settings, StartError } from '@postern/settings';
import { EventStore } from './event-store.js';
import { openStore, type OpenStore } from './open-store.js';
import { Projection } from './projection/projection.js';
import { Projector } from './projection/projector.js';
import type { Storage } from './storage.js';
import { View } from './view/view.js';

const OPEN_STORE = Symbol('open store');

/** Provides, to every module of a service, its EventStore, View, Database, Projection, Projector and SealingKeys. */
@Module({})
export class EventStoreModule implements OnModuleInit, OnApplicationShutdown {
  constructor(
    @Inject(OPEN_STORE) private readonly opened: OpenStore,
    private readonly readiness: Readiness,
  ) {}

  static register(storage: Storage): DynamicModule {
    const open = (
      service: ServiceName,
      { databaseUrl, natsStreamReplicas: streamReplicas }: Settings,
      keys: SealingKeys,
      nats: EventConnection,
      logger: Logger,
    ) => {
      if (!databaseUrl) throw new StartError('POSTERN_DATABASE_URL is not set');
      return openStore({ service, storage, databaseUrl, keys, nats: nats.connected, streamReplicas, logger });
    };
    const part = (provide: Abstract<unknown>, name: keyof OpenStore) => ({
      provide,
      inject: [OPEN_STORE],
      useFactory: (opened: OpenStore) => opened[name],
    });
    const providers = [
      {
        provide: SealingKeys,
        inject: [Settings],
        useFactory: ({ files }: Settings) => new SealingKeys(files.sealingKeys),
      },
      {
        provide: OPEN_STORE,
        inject: [SERVICE_NAME, Settings, SealingKeys, EventConnection, Logger],
        useFactory: open,
      },
      part(EventStore, 'store'),
      part(View, 'view'),
      part(Database, 'database'),
      part(Projection, 'projection'),
      part(Projector, 'projector'),
    ];
    return { module: EventStoreModule, global: true, providers, exports: providers };
  }

  onModuleInit(): void {
    this.readiness.dependOn('PostgreSQL', () => this.opened.store.barrier());
  }

  onApplicationShutdown(): Promise<void> {
    return this.opened.close();
  }
}
