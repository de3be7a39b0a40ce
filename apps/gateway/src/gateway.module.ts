import { Module } from '@nestjs/common';
import { STORAGE } from './storage/tables.js';
import { ClustersModule } from './transport/clusters/clusters.module.js';
import { ConsoleModule } from './transport/console/console.module.js';
import { GrpcModule } from './transport/grpc/grpc.module.js';
import { HealthModule } from './transport/health/health.module.js';
import { apiListener } from './transport/http/listener.js';
import { MetricsModule } from './transport/metrics/metrics.module.js';
import { RegistryModule } from './transport/registry/registry.module.js';
import { RestModule } from './transport/rest/rest.module.js';
import { WebhooksModule } from './transport/webhooks/webhooks.module.js';
import { WellKnownModule } from './transport/well-known/well-known.module.js';

@Module({
  imports: [
    RestModule,
    ClustersModule,
    GrpcModule,
    WebhooksModule,
    RegistryModule,
    WellKnownModule,
    ConsoleModule,
    HealthModule,
    MetricsModule,
  ],
})
export class GatewayModule {
  static readonly listener = apiListener;
  static readonly storage = STORAGE;
}
