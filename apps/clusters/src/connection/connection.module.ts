import { Module } from '@nestjs/common';
import { ClusterClients } from './cluster-clients.js';

@Module({ providers: [ClusterClients], exports: [ClusterClients] })
export class ConnectionModule {}
