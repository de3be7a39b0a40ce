import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ResourcesModule } from '@postern/resources';
import { Accounts } from './accounts/accounts.js';
import { IdentifyingController } from './accounts/identifying.controller.js';
import { AccountUpkeep } from './accounts/upkeep.js';
import { FirstStart } from './first-start/first-start.js';
import { Resealings } from './keys/resealings.js';
import { SigningKeys } from './keys/signing-keys.js';
import { RegistryTokensController } from './registry/registry-tokens.controller.js';
import { SecretIssuer } from './secrets/issuer.js';
import { RegistryHosts } from './secrets/registry-hosts.js';
import { Secrets } from './secrets/secrets.js';
import { STORAGE } from './storage.js';
import { TokenRequests } from './token-requests/token-requests.js';

@Module({
  imports: [EventStoreModule.register(STORAGE), ResourcesModule.of('service-accounts')],
  controllers: [IdentifyingController, RegistryTokensController],
  providers: [
    Accounts,
    AccountUpkeep,
    FirstStart,
    RegistryHosts,
    Resealings,
    SecretIssuer,
    Secrets,
    SigningKeys,
    TokenRequests,
  ],
})
export class ServiceAccountsModule {
  static readonly storage = STORAGE;
}
