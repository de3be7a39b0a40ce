import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { EventStoreModule } from '@postern/event-store';
import { ResourcesModule } from '@postern/resources';
import { AuthorizationFlow } from './authorize/authorization-flow.js';
import { AuthorizeController } from './authorize/authorize.controller.js';
import { BuiltInClients } from './clients/built-in-clients.js';
import { ClientRules } from './clients/client-rules.js';
import { Clients } from './clients/clients.js';
import { ConsentController } from './consent/consent.controller.js';
import { ExpiringTables } from './expiring-tables.js';
import { Envelopes } from './http/envelopes.js';
import { FailureFilter } from './http/failure-filter.js';
import { oauthListener } from './http/listener.js';
import { StatusController } from './http/status.controller.js';
import { Authentication } from './login/authentication.js';
import { Invitation } from './login/invitation.js';
import { LoginFormController } from './login/login-form.controller.js';
import { Passwords } from './login/passwords.js';
import { Providers } from './login/providers.js';
import { ProxyCertificates } from './login/proxy-certificates.js';
import { RedirectLogin } from './login/redirect-login.js';
import { SessionController } from './login/session.controller.js';
import { Sessions } from './login/sessions.js';
import { Revocations } from './revocation/revocations.js';
import { Routes } from './routes/routes.js';
import { STORAGE } from './storage.js';
import { FamiliarAddresses } from './throttle/familiar-addresses.js';
import { Throttle } from './throttle/throttle.js';
import { ActivityController } from './tokens/activity.controller.js';
import { TokenActivity } from './tokens/activity.js';
import { Cleanup } from './tokens/cleanup.js';
import { Codes } from './tokens/codes.js';
import { GrantRules } from './tokens/grant-rules.js';
import { InfoController } from './tokens/info.controller.js';
import { OwnTokens } from './tokens/own-tokens.js';
import { TokenPageController } from './tokens/token-page.controller.js';
import { TokenController } from './tokens/token.controller.js';

@Module({
  imports: [EventStoreModule.register(STORAGE), ResourcesModule.of('oauth-server')],
  controllers: [
    ActivityController,
    AuthorizeController,
    ConsentController,
    InfoController,
    LoginFormController,
    SessionController,
    StatusController,
    TokenController,
    TokenPageController,
  ],
  providers: [
    { provide: APP_FILTER, useClass: FailureFilter },
    Authentication,
    AuthorizationFlow,
    BuiltInClients,
    Cleanup,
    ClientRules,
    Clients,
    Codes,
    Envelopes,
    ExpiringTables,
    FamiliarAddresses,
    GrantRules,
    Invitation,
    OwnTokens,
    Passwords,
    Providers,
    ProxyCertificates,
    RedirectLogin,
    Revocations,
    Routes,
    Sessions,
    Throttle,
    TokenActivity,
  ],
})
export class OAuthServerModule {
  static readonly listener = oauthListener;
  static readonly storage = STORAGE;
}
