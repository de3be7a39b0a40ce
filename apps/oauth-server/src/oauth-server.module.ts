import { Module } from '@nestjs/common';
import {
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthClient,
  OAuthClientAuthorization,
  Route,
  type Kind,
} from '@postern/api';
import { EventStoreModule } from '@postern/event-store';
import { Resources, ResourcesModule } from '@postern/resources';

@Module({ imports: [EventStoreModule.register(), ResourcesModule.of('oauth-server')] })
export class OAuthServerModule {
  constructor(resources: Resources) {
    for (const kind of [
      OAuthAccessToken,
      OAuthAuthorizeToken,
      OAuthClient,
      OAuthClientAuthorization,
      Route,
    ] as Kind[])
      resources.own(kind);
  }
}
