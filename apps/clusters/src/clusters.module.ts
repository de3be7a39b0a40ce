import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ReconcilersModule } from '@postern/reconcilers';
import { ResourcesModule } from '@postern/resources';
import { CredentialsModule } from './credentials/credentials.module.js';
import { HealthModule } from './health/health.module.js';
import { RegistrationModule } from './registration/registration.module.js';
import { RemovalModule } from './removal/removal.module.js';
import { RestoreModule } from './restore/restore.module.js';
import { STORAGE } from './storage.js';
import { SyncModule } from './sync/sync.module.js';

@Module({
  imports: [
    EventStoreModule.register(STORAGE),
    ResourcesModule.of('clusters'),
    RestoreModule,
    ReconcilersModule,
    RegistrationModule,
    CredentialsModule,
    HealthModule,
    RemovalModule,
    SyncModule,
  ],
})
export class ClustersModule {
  static readonly storage = STORAGE;
}
