import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import { ClusterConnections } from './cluster-connections.js';

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** The metrics of what this replica forwards to clusters. */
@Injectable()
export class TrafficMetrics {
  readonly durations = new Histogram({
    name: 'postern_cluster_request_duration_seconds',
    help: 'Time that a cluster took to begin its response. The code is "none" if it gave none.',
    labelNames: ['cluster', 'code'],
    buckets: BUCKETS,
    registers: [],
  });
  readonly cutOff = new Counter({
    name: 'postern_cluster_requests_cut_off_total',
    help: 'Streams and responses that were closed because the caller lost access, or it could not be checked.',
    labelNames: ['cluster'],
    registers: [],
  });

  constructor(private readonly connections: ClusterConnections) {}

  registerIn(registry: Registry): void {
    const { connections } = this;
    registry.registerMetric(this.durations);
    registry.registerMetric(this.cutOff);
    new Gauge({
      name: 'postern_cluster_open_streams',
      help: 'Watches, logs and upgraded connections that are open to a cluster.',
      labelNames: ['cluster'],
      registers: [registry],
      collect() {
        this.reset();
        for (const [cluster, { limiter }] of connections.all()) this.set({ cluster }, limiter.openStreams);
      },
    });
  }
}
