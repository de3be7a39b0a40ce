import { Module } from '@nestjs/common';
import { AuthorizationModule } from '../../authorization/authorization.module.js';
import { ClusterConnections } from './cluster-connections.js';
import { ClusterForwarder } from './cluster-forwarder.js';
import { OpenExchanges } from './open-exchanges.js';
import { CopyConfirmations } from './copy-confirmations.js';
import { TrafficMetrics } from './traffic-metrics.js';

@Module({
  imports: [AuthorizationModule],
  providers: [ClusterConnections, ClusterForwarder, OpenExchanges, CopyConfirmations, TrafficMetrics],
  exports: [ClusterForwarder, TrafficMetrics],
})
export class ForwardingModule {}
