import { Module } from '@nestjs/common';
import { AuthenticationModule } from '../../authentication/authentication.module.js';
import { OwnClusters } from '../../authorization/own-clusters.js';
import { ReadsModule } from '../../dispatch/reads/reads.module.js';
import { WritesModule } from '../../dispatch/writes/writes.module.js';
import { CostEstimator } from './cost-estimator.js';
import { ErrorReporter } from './error-reporter.js';
import { Pipeline } from './pipeline.js';
import { RequestQueues } from './request-queues.js';
import { ResourceHandler } from './resource-handler.js';
import { Reviews } from './reviews.js';

@Module({
  imports: [AuthenticationModule, ReadsModule, WritesModule],
  providers: [CostEstimator, ErrorReporter, OwnClusters, Pipeline, RequestQueues, ResourceHandler, Reviews],
  exports: [AuthenticationModule, CostEstimator, ErrorReporter, Pipeline, ResourceHandler],
})
export class PipelineModule {}
