import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ReconcilersModule } from '@postern/reconcilers';
import { ResourcesModule } from '@postern/resources';
import { RestoreModule } from './restore/restore.module.js';
import { STORAGE } from './storage.js';

@Module({
  imports: [
    EventStoreModule.register(STORAGE),
    ResourcesModule.of('clusters'),
    RestoreModule,
    ReconcilersModule,
  ],
})
export class ClustersModule {
  static readonly storage = STORAGE;
}
