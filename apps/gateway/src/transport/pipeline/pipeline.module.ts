import { Module } from '@nestjs/common';
import { AuditModule } from '@postern/audit';
import { AuthenticationModule } from '../../authentication/authentication.module.js';
import { OwnClusters } from '../../authorization/own-clusters.js';
import { ReadsModule } from '../../dispatch/reads/reads.module.js';
import { WritesModule } from '../../dispatch/writes/writes.module.js';
import { CostEstimator } from './cost-estimator.js';
import { ErrorReporter } from './error-reporter.js';
import { Pipeline } from './pipeline.js';
import { RequestAudit } from './request-audit.js';
import { RequestQueues } from './request-queues.js';
import { ResourceHandler } from './resource-handler.js';
import { Reviews } from './reviews.js';

@Module({
  imports: [AuditModule, AuthenticationModule, ReadsModule, WritesModule],
  providers: [
    CostEstimator,
    ErrorReporter,
    OwnClusters,
    Pipeline,
    RequestAudit,
    RequestQueues,
    ResourceHandler,
    Reviews,
  ],
  exports: [
    AuditModule,
    RequestAudit,
    AuthenticationModule,
    CostEstimator,
    ErrorReporter,
    Pipeline,
    ResourceHandler,
  ],
})
export class PipelineModule {}
