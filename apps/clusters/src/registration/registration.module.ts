import { Module } from '@nestjs/common';
import { ClusterAdminCheck } from './cluster-admin-check.js';
import { ClustersHandlers } from './clusters.handlers.js';

@Module({ providers: [ClusterAdminCheck, ClustersHandlers], exports: [ClusterAdminCheck] })
export class RegistrationModule {}
