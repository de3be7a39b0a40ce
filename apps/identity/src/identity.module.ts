import { Module } from '@nestjs/common';
import { ConfigMap, Group, Identity, OAuthConfig, User, type Kind } from '@postern/api';
import { EventStoreModule } from '@postern/event-store';
import { Resources, ResourcesModule } from '@postern/resources';

@Module({ imports: [EventStoreModule.register(), ResourcesModule.of('identity')] })
export class IdentityModule {
  constructor(resources: Resources) {
    for (const kind of [ConfigMap, Group, Identity, OAuthConfig, User] as Kind[]) resources.own(kind);
  }
}
