import { type Cluster, conditionOf } from '@postern/api';
import { Gauge, type Registry } from 'prom-client';

interface Reading {
  name: string;
  help: string;
  of: (cluster: Cluster) => number | undefined;
  /** Only the `clusters` service keeps it true. Without that service, its last value could reassure falsely. */
  isObserved?: true;
}

const READINGS: Reading[] = [
  {
    name: 'postern_cluster_ready',
    help: 'Whether the clusters service can reach the cluster with its credential.',
    of: (cluster) => Number(conditionOf(cluster, 'Ready')?.status === 'True'),
    isObserved: true,
  },
  {
    name: 'postern_cluster_synced',
    help: 'Whether the cluster has all that Postern wants there. It is 0 while the cluster is paused.',
    of: (cluster) => Number(!cluster.spec.paused && conditionOf(cluster, 'Synced')?.status === 'True'),
    isObserved: true,
  },
  {
    name: 'postern_cluster_paused',
    help: 'Whether the cluster is paused, as it is after a restore.',
    of: ({ spec }) => Number(spec.paused === true),
  },
  {
    name: 'postern_cluster_credential_expiry_timestamp_seconds',
    help: "When Postern's credential for the cluster expires, unless it is renewed.",
    of: ({ status }) =>
      status?.credentialExpiresAt ? Date.parse(status.credentialExpiresAt) / 1000 : undefined,
  },
];

/** What the Cluster objects say. Every gateway reports the same. */
export class ClusterStatusMetrics {
  private readonly gauges;

  constructor(registers: Registry[]) {
    this.gauges = READINGS.map(({ name, help, ...reading }) => ({
      ...reading,
      gauge: new Gauge({ name, help, labelNames: ['cluster'], registers }),
    }));
  }

  set(clusters: readonly Cluster[], isServiceUp: boolean): void {
    for (const { gauge, of, isObserved } of this.gauges) {
      gauge.reset();
      if (isObserved && !isServiceUp) continue;
      for (const cluster of clusters) {
        const value = of(cluster);
        if (value !== undefined) gauge.set({ cluster: cluster.metadata.name }, value);
      }
    }
  }
}
