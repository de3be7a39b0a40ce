import { Module } from '@nestjs/common';
import { ClusterProxyModule } from '../proxy/cluster-proxy.module.js';
import { ClusterFront } from './cluster-front.js';

@Module({ imports: [ClusterProxyModule], providers: [ClusterFront], exports: [ClusterFront] })
export class FrontModule {}
