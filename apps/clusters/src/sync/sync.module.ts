import { Module } from '@nestjs/common';
import { ConnectionModule } from '../connection/connection.module.js';
import { SyncController } from './sync.controller.js';
import { ClusterWorkers } from './workers/cluster-workers.js';

@Module({ imports: [ConnectionModule], controllers: [SyncController], providers: [ClusterWorkers] })
export class SyncModule {}
