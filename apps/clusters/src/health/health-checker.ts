import { Injectable } from '@nestjs/common';
import { Cluster } from '@postern/api';
import { type ClusterApi, identify } from '@postern/cluster-account';
import { systemOrigin } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { ClusterClients } from '../connection/cluster-clients.js';
import { withClient } from '../connection/with-client.js';
import { CredentialRenewer } from '../credentials/credential-renewer.js';
import { connected, failed, type Health, isClusterError, withHealth } from './health.js';

const TIMEOUT_MS = 5_000;

/** Checks a cluster over a new connection, so that a certificate that is no longer trusted shows. */
@Injectable()
export class HealthChecker {
  /** Callers share the check that is under way for a credential. */
  private readonly running = new Map<string | undefined, Promise<Health>>();

  constructor(
    private readonly store: EventStore,
    private readonly clients: ClusterClients,
    private readonly renewer: CredentialRenewer,
  ) {}

  /** Also renews the credential when that is due. */
  check(cluster: Cluster): Promise<Health> {
    const key = cluster.sealed?.id;
    const check = this.running.get(key) ?? this.probe(cluster).finally(() => this.running.delete(key));
    this.running.set(key, check);
    return check;
  }

  /** Appends an event only if the status changes. A result for a credential that has been replaced is dropped. */
  async record({ metadata: { name }, sealed }: Cluster, health: Health): Promise<void> {
    await this.store.decide(systemOrigin('cluster-health'), (uow) => {
      const cluster = uow.get(Cluster, name);
      if (cluster && cluster.sealed?.id === sealed?.id)
        uow.put(Cluster, withHealth(cluster, health, uow.now), 'cluster.checked');
    });
  }

  private async probe(cluster: Cluster): Promise<Health> {
    const token = await this.clients.tokenOf(cluster);
    try {
      return await withClient(cluster.spec, token, TIMEOUT_MS, (api) => this.examine(cluster, token, api));
    } catch (error) {
      if (isClusterError(error)) return failed(cluster, error, Date.now());
      throw error;
    }
  }

  private async examine(cluster: Cluster, token: string, api: ClusterApi): Promise<Health> {
    const health = connected(await identify(api));
    if (health.id !== cluster.status?.id)
      return { ready: false, reason: 'OtherCluster', message: 'another cluster now answers at this address' };
    try {
      await this.renewer.renewIfDue(cluster, token, api);
      return health;
    } catch (error) {
      if (!isClusterError(error)) throw error;
      return {
        ...health,
        reason: 'RenewalFailed',
        message: `the credential could not be renewed: ${error.message}`,
      };
    }
  }
}
