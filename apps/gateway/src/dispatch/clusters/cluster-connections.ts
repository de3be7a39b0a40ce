import { randomUUID } from 'node:crypto';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Cluster } from '@postern/api';
import { clusterCredential } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { Logger, RpcClient } from '@postern/runtime';
import { ClusterClient } from './cluster-client.js';
import { ClusterLimiter } from './cluster-limiter.js';

const FETCH_TIMEOUT_MS = 3_000;
const RETRY_MS = 1_000;

/** What this replica holds for one Cluster at one address. Another address starts afresh, without the token. */
export interface ClusterConnection {
  readonly endpoint: string;
  readonly client: ClusterClient;
  readonly limiter: ClusterLimiter;
  /** `id` is that of the sealed value. The token may be one that has since been renewed. */
  credential?: { id: string | undefined; token: string };
  fetching?: Promise<void> | undefined;
  /** The sealed value that could not be fetched. Requests no longer wait for it. */
  failedFor?: string | undefined;
}

const endpointOf = ({ metadata, spec }: Cluster) =>
  JSON.stringify([metadata.uid, spec.server, spec.certificateAuthority, spec.tlsServerName]);

/** Keeps each cluster's connections and credential in memory, so that no request needs the `clusters` service. */
@Injectable()
export class ClusterConnections implements OnModuleInit, OnApplicationShutdown {
  private readonly byName = new Map<string, ClusterConnection>();
  private readonly byObject = new WeakMap<Cluster, ClusterConnection>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
    private readonly logger: Logger,
  ) {}

  onModuleInit(): void {
    this.view.subscribe({
      applied: (events) => events.some(({ data }) => data.object.kind === Cluster.kind) && this.refresh(),
      replaced: () => this.refresh(),
    });
    this.timer = setInterval(() => this.refresh(), RETRY_MS).unref();
    this.refresh();
  }

  onApplicationShutdown(): void {
    clearInterval(this.timer);
    for (const { client } of this.byName.values()) client.close();
  }

  /** `cluster` must be the view's current object. */
  of(cluster: Cluster): ClusterConnection {
    const known = this.byObject.get(cluster);
    if (known) return known;
    const { name } = cluster.metadata;
    const endpoint = endpointOf(cluster);
    let connection = this.byName.get(name);
    if (connection?.endpoint !== endpoint) {
      connection?.client.close();
      connection = { endpoint, client: new ClusterClient(cluster), limiter: new ClusterLimiter() };
      this.byName.set(name, connection);
    }
    this.byObject.set(cluster, connection);
    return connection;
  }

  all(): ReadonlyMap<string, ClusterConnection> {
    return this.byName;
  }

  /** Set while it is worth waiting for a newer credential. It never rejects. */
  pendingCredential(cluster: Cluster): Promise<void> | undefined {
    const connection = this.of(cluster);
    const isOlderUsable = connection.credential && connection.failedFor === cluster.sealed?.id;
    return isOlderUsable ? undefined : this.fetchIfChanged(cluster);
  }

  private refresh(): void {
    if (!this.view.isLoaded) return;
    for (const [name, { client }] of this.byName) {
      if (this.view.get(Cluster, name)) continue;
      client.close();
      this.byName.delete(name);
    }
    for (const cluster of this.view.list(Cluster)) void this.fetchIfChanged(cluster);
  }

  private fetchIfChanged(cluster: Cluster): Promise<void> | undefined {
    const connection = this.of(cluster);
    if (connection.credential && connection.credential.id === cluster.sealed?.id) return undefined;
    return (connection.fetching ??= this.fetch(cluster, connection).finally(() => {
      connection.fetching = undefined;
    }));
  }

  private async fetch(cluster: Cluster, connection: ClusterConnection): Promise<void> {
    const { name, uid = '' } = cluster.metadata;
    const id = cluster.sealed?.id;
    try {
      const request = { requestId: randomUUID(), position: this.view.position, name, uid };
      const { token } = await this.rpc.send(clusterCredential, request, FETCH_TIMEOUT_MS);
      // The service sends its newest token, which may be meant for another server.
      await this.store.barrier();
      const current = this.view.get(Cluster, name);
      if (!current || endpointOf(current) !== connection.endpoint) return;
      if (current.sealed?.id !== id) await this.fetch(current, connection);
      else if (token) connection.credential = { id, token };
    } catch (err) {
      if (connection.failedFor !== id)
        this.logger.warn({ err, cluster: name }, "could not get a cluster's credential; trying again");
      connection.failedFor = id;
    }
  }
}
