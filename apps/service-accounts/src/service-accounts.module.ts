import { Module } from '@nestjs/common';
import { Secret, ServiceAccount, type Kind } from '@postern/api';
import { EventStoreModule } from '@postern/event-store';
import { Resources, ResourcesModule } from '@postern/resources';

@Module({ imports: [EventStoreModule.register(), ResourcesModule.of('service-accounts')] })
export class ServiceAccountsModule {
  constructor(resources: Resources) {
    for (const kind of [Secret, ServiceAccount] as Kind[]) resources.own(kind);
  }
}
