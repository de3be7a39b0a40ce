import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { Authorizer } from './authorizer.js';
import { ClusterAuthorizer } from './cluster-authorizer.js';
import { WriteAuthorizer } from './write-authorizer.js';

@Module({
  imports: [StorageModule],
  providers: [Authorizer, ClusterAuthorizer, WriteAuthorizer],
  exports: [Authorizer, ClusterAuthorizer, WriteAuthorizer, StorageModule],
})
export class AuthorizationModule {}
