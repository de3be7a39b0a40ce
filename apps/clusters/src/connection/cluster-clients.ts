import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Cluster, unavailable } from '@postern/api';
import { EventStore, View } from '@postern/event-store';
import { isSameEndpoint } from './endpoint.js';
import { KubernetesClient } from './kubernetes-client.js';

/** The client of each connected cluster, which always sends its current token. */
@Injectable()
export class ClusterClients implements OnApplicationShutdown {
  private readonly clients = new Map<string, { cluster: Cluster; client: KubernetesClient }>();
  /** By the id of the sealed value. */
  private readonly tokens = new Map<string, string>();

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
  ) {
    const forget = () => this.forgetOutdated();
    view.subscribe({
      applied: (events) => events.some(({ data }) => data.object.kind === Cluster.kind) && forget(),
      replaced: forget,
    });
  }

  /** The client is closed, with its requests and watches, when the Cluster is deleted or gets another endpoint. */
  of(cluster: Cluster): KubernetesClient {
    const { name } = cluster.metadata;
    this.current(cluster);
    const known = this.clients.get(name);
    if (known) return known.client;
    const client = new KubernetesClient(cluster.spec, async (rejected) => {
      // Another replica may have rotated the token.
      if (rejected) await this.store.barrier();
      return this.tokenOf(cluster);
    });
    this.clients.set(name, { cluster, client });
    return client;
  }

  /** Throws if the Cluster has been deleted or has another endpoint, so that no token goes to the wrong server. */
  async tokenOf(cluster: Cluster): Promise<string> {
    const { name } = cluster.metadata;
    const id = this.current(cluster).sealed?.id ?? '';
    const known = this.tokens.get(id);
    if (known) return known;
    const [revealed] = await this.store.reveal(Cluster, [{ name }]);
    if (this.current(cluster).sealed?.id !== (id || undefined)) return this.tokenOf(cluster);
    if (!revealed?.token) throw unavailable(`cluster "${name}" has no credential`);
    this.tokens.set(id, revealed.token);
    return revealed.token;
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([...this.clients.values()].map(({ client }) => client.close()));
  }

  private current(cluster: Cluster): Cluster {
    const current = this.view.get(Cluster, cluster.metadata.name);
    if (isSame(cluster, current)) return current;
    throw unavailable(`cluster "${cluster.metadata.name}" has just been changed or removed`);
  }

  private forgetOutdated(): void {
    for (const [name, { cluster, client }] of this.clients) {
      if (isSame(cluster, this.view.get(Cluster, name))) continue;
      this.clients.delete(name);
      void client.close();
    }
    const inUse = new Set(this.view.list(Cluster).map(({ sealed }) => sealed?.id));
    for (const id of this.tokens.keys()) if (!inUse.has(id)) this.tokens.delete(id);
  }
}

function isSame(cluster: Cluster, current: Cluster | undefined): current is Cluster {
  return (
    !!current && current.metadata.uid === cluster.metadata.uid && isSameEndpoint(current.spec, cluster.spec)
  );
}
