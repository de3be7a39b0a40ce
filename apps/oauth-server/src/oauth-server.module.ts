import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ReconcilersModule } from '@postern/reconcilers';
import { ResourcesModule } from '@postern/resources';
import { LoginAuditModule } from './audit/login-audit.module.js';
import { AuthorizeModule } from './authorize/authorize.module.js';
import { CleanupModule } from './cleanup/cleanup.module.js';
import { ClientsModule } from './clients/clients.module.js';
import { DeviceModule } from './device/device.module.js';
import { HttpModule } from './http/http.module.js';
import { oauthListener } from './http/listener.js';
import { KeysModule } from './keys/keys.module.js';
import { LoginModule } from './login/login.module.js';
import { LogoutModule } from './logout/logout.module.js';
import { OpenIDModule } from './openid/openid.module.js';
import { RecheckModule } from './recheck/recheck.module.js';
import { RoutesModule } from './routes/routes.module.js';
import { STORAGE } from './storage.js';
import { TokensModule } from './tokens/tokens.module.js';

@Module({
  imports: [
    EventStoreModule.register(STORAGE),
    ResourcesModule.of('oauth-server'),
    ReconcilersModule,
    AuthorizeModule,
    CleanupModule,
    ClientsModule,
    DeviceModule,
    HttpModule,
    KeysModule,
    LoginAuditModule,
    LoginModule,
    LogoutModule,
    OpenIDModule,
    RecheckModule,
    RoutesModule,
    TokensModule,
  ],
})
export class OAuthServerModule {
  static readonly listener = oauthListener;
  static readonly storage = STORAGE;
}
