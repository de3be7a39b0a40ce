import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ReconcilersModule } from '@postern/reconcilers';
import { ResourcesModule } from '@postern/resources';
import { ClientCertificatesModule } from './client-certificates/client-certificates.module.js';
import { ConfigurationModule } from './configuration/configuration.module.js';
import { GroupsModule } from './groups/groups.module.js';
import { LocalUsersModule } from './local-users/local-users.module.js';
import { LoginModule } from './login/login.module.js';
import { RecheckModule } from './recheck/recheck.module.js';
import { STORAGE } from './storage.js';
import { UsersModule } from './users/users.module.js';

@Module({
  imports: [
    EventStoreModule.register(STORAGE),
    ResourcesModule.of('identity'),
    ReconcilersModule,
    ClientCertificatesModule,
    ConfigurationModule,
    GroupsModule,
    LocalUsersModule,
    LoginModule,
    RecheckModule,
    UsersModule,
  ],
})
export class IdentityModule {
  static readonly storage = STORAGE;
}
