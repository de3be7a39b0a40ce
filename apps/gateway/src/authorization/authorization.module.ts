import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { Authorizer } from './authorizer.js';
import { WriteAuthorizer } from './write-authorizer.js';

@Module({
  imports: [StorageModule],
  providers: [Authorizer, WriteAuthorizer],
  exports: [Authorizer, WriteAuthorizer, StorageModule],
})
export class AuthorizationModule {}
