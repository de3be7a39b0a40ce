import { Module } from '@nestjs/common';
import { PipelineModule } from '../../pipeline/pipeline.module.js';
import { RestModule } from '../../rest/rest.module.js';
import { ClusterProxyModule } from '../proxy/cluster-proxy.module.js';
import { ClusterFront } from './cluster-front.js';
import { ClusterReviews } from './cluster-reviews.js';
import { DiscoveryRoute } from './discovery-route.js';
import { OpenApiRoute } from './openapi-route.js';
import { PolicyCommandRoute } from './policy-command-route.js';
import { PosternResources } from './postern-resources.js';
import { ProjectNamespaces } from './project-namespaces.js';

@Module({
  imports: [ClusterProxyModule, PipelineModule, RestModule],
  providers: [
    ClusterFront,
    ClusterReviews,
    DiscoveryRoute,
    OpenApiRoute,
    PolicyCommandRoute,
    PosternResources,
    ProjectNamespaces,
  ],
  exports: [ClusterFront],
})
export class FrontModule {}
