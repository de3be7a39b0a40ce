import { Module } from '@nestjs/common';
import { ConfigMap, OAuthConfig } from '@postern/api';
import { EventStoreModule } from '@postern/event-store';
import { Resources, ResourcesModule } from '@postern/resources';
import { Certificates } from './certificates/certificates.js';
import { withStatusOf } from './configuration/conditions.js';
import { ConfiguredProviders } from './configuration/configured-providers.js';
import { ProviderChecks } from './configuration/provider-checks.js';
import { ProviderReviews } from './configuration/provider-reviews.js';
import { Defaults } from './defaults.js';
import { LoginController } from './login/login.controller.js';
import { Logins } from './login/logins.js';
import { STORAGE } from './storage.js';
import { ClaimableNames } from './users/claimable-names.js';
import { Conferring } from './users/conferring.js';
import { UserIdentityMappings } from './users/user-identity-mappings.js';
import { Users } from './users/users.js';

@Module({
  imports: [EventStoreModule.register(STORAGE), ResourcesModule.of('identity')],
  controllers: [LoginController],
  providers: [
    Defaults,
    ConfiguredProviders,
    ProviderChecks,
    ProviderReviews,
    Logins,
    ClaimableNames,
    Conferring,
    Certificates,
    Users,
    UserIdentityMappings,
  ],
})
export class IdentityModule {
  static readonly storage = STORAGE;

  constructor(resources: Resources) {
    resources.own(ConfigMap);
    resources.own(OAuthConfig, {
      save: ({ object, previous }, change) => void change.put(OAuthConfig, withStatusOf(previous, object)),
    });
  }
}
