import { Module } from '@nestjs/common';
import { ForwardingModule } from '../../../dispatch/clusters/forwarding.module.js';
import { PipelineModule } from '../../pipeline/pipeline.module.js';
import { ClusterProxy } from './cluster-proxy.js';

@Module({ imports: [ForwardingModule, PipelineModule], providers: [ClusterProxy], exports: [ClusterProxy] })
export class ClusterProxyModule {}
