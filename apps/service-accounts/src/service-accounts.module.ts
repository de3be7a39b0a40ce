import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ReconcilersModule } from '@postern/reconcilers';
import { ResourcesModule } from '@postern/resources';
import { AccountsModule } from './accounts/accounts.module.js';
import { FirstStartModule } from './first-start/first-start.module.js';
import { KeysModule } from './keys/keys.module.js';
import { SecretsModule } from './secrets/secrets.module.js';
import { STORAGE } from './storage.js';
import { TokensModule } from './tokens/tokens.module.js';

@Module({
  imports: [
    EventStoreModule.register(STORAGE),
    ResourcesModule.of('service-accounts'),
    ReconcilersModule,
    AccountsModule,
    FirstStartModule,
    KeysModule,
    SecretsModule,
    TokensModule,
  ],
})
export class ServiceAccountsModule {
  static readonly storage = STORAGE;
}
