import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Cluster, isSameJson } from '@postern/api';
import { EventStore, View } from '@postern/event-store';
import { Logger } from '@postern/runtime';
import { ClusterClients } from '../../connection/cluster-clients.js';
import { ClusterWorker } from './cluster-worker.js';

const isSame = (a: Cluster, b: Cluster | undefined) =>
  a.metadata.uid === b?.metadata.uid && isSameJson(a.spec, b?.spec);

/** Runs a worker for each Cluster, and starts it anew when the Cluster's `spec` changes. */
@Injectable()
export class ClusterWorkers implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly workers = new Map<string, ClusterWorker>();
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly clients: ClusterClients,
    private readonly logger: Logger,
  ) {}

  onApplicationBootstrap(): void {
    this.unsubscribe = this.view.subscribe({
      applied: (events) => {
        if (events.some(({ data }) => data.object.kind === Cluster.kind)) this.followClusters();
        for (const worker of this.workers.values())
          for (const { data } of events) worker.changed(data.object);
      },
      replaced: () => {
        this.stopAll();
        this.followClusters();
      },
    });
    if (this.view.isLoaded) this.followClusters();
  }

  onModuleDestroy(): void {
    this.unsubscribe?.();
    this.stopAll();
  }

  of(cluster: string): ClusterWorker | undefined {
    return this.workers.get(cluster);
  }

  private followClusters(): void {
    const { store, view, clients, logger, workers } = this;
    for (const [name, worker] of workers) {
      if (isSame(worker.context.cluster, view.get(Cluster, name))) continue;
      worker.stop();
      workers.delete(name);
    }
    for (const cluster of view.list(Cluster)) {
      if (workers.has(cluster.metadata.name)) continue;
      const worker = new ClusterWorker(cluster, clients.of(cluster), store, view, logger);
      workers.set(cluster.metadata.name, worker);
      worker.start();
    }
  }

  private stopAll(): void {
    for (const worker of this.workers.values()) worker.stop();
    this.workers.clear();
  }
}
