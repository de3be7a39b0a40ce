import { Module } from '@nestjs/common';
import { ReadsModule } from '../../dispatch/reads/reads.module.js';
import { WatchesModule } from '../../dispatch/watches/watches.module.js';
import { PipelineModule } from '../pipeline/pipeline.module.js';
import { AccessService } from './access.service.js';
import { EventService } from './event.service.js';
import { GrpcListener } from './grpc-listener.js';
import { ProjectService } from './project.service.js';
import { RoleService } from './role.service.js';

@Module({
  imports: [PipelineModule, ReadsModule, WatchesModule],
  providers: [GrpcListener, AccessService, ProjectService, RoleService, EventService],
})
export class GrpcModule {}
