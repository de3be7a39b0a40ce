import { Module } from '@nestjs/common';
import { Secret } from '@postern/api';
import { EventStoreModule } from '@postern/event-store';
import { ResourcesModule } from '@postern/resources';
import { ConfiguredProviders } from './configuration/configured-providers.js';
import { OAuthConfiguration } from './configuration/oauth-config.js';
import { ProviderChecks } from './configuration/provider-checks.js';
import { ProviderReviews } from './configuration/provider-reviews.js';
import { LoginController } from './login/login.controller.js';
import { Logins } from './login/logins.js';
import { Conferring } from './users/conferring.js';
import { UserIdentityMappings } from './users/user-identity-mappings.js';
import { Users } from './users/users.js';

@Module({
  imports: [EventStoreModule.register({ follows: [Secret] }), ResourcesModule.of('identity')],
  controllers: [LoginController],
  providers: [
    OAuthConfiguration,
    ConfiguredProviders,
    ProviderChecks,
    ProviderReviews,
    Logins,
    Conferring,
    Users,
    UserIdentityMappings,
  ],
})
export class IdentityModule {}
