import { Module } from '@nestjs/common';
import { ForwardingModule } from '../../dispatch/clusters/forwarding.module.js';
import { HttpModule } from '../http/http.module.js';
import { AuditMetrics } from './audit-metrics.js';
import { MetricsController } from './metrics.controller.js';
import { Metrics } from './metrics.js';

@Module({
  imports: [ForwardingModule, HttpModule],
  controllers: [MetricsController],
  providers: [AuditMetrics, Metrics],
})
export class MetricsModule {}
