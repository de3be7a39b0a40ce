import { Module } from '@nestjs/common';
import { PipelineModule } from '../pipeline/pipeline.module.js';
import { ClusterRoute } from './cluster-route.js';
import { FrontModule } from './front/front.module.js';

@Module({ imports: [FrontModule, PipelineModule], providers: [ClusterRoute] })
export class ClustersModule {}
