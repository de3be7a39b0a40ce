import { Injectable } from '@nestjs/common';
import { Cluster } from '@postern/api';
import {
  claimsOf,
  type ClusterApi,
  renewalTime,
  requestToken,
  UnsuitableCluster,
} from '@postern/cluster-account';
import { systemOrigin } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { withToken } from '../health/health.js';

/**
 * Gets a new token before the old one expires. It revokes nothing, so no request fails, and it is safe while the
 * cluster is paused: the gateway still needs a token then.
 */
@Injectable()
export class CredentialRenewer {
  constructor(private readonly store: EventStore) {}

  async renewIfDue({ metadata: { name } }: Cluster, token: string, api: ClusterApi): Promise<void> {
    const claims = claimsOf(token);
    if (!claims || Date.now() < renewalTime(claims)) return;
    const renewed = await requestToken(api, claims.secret);
    const next = claimsOf(renewed);
    // Storing it would start the next renewal, without end.
    if (!next || Date.now() >= renewalTime(next))
      throw new UnsuitableCluster(
        "the new token is about to expire too. Compare the cluster's clock with Postern's",
      );
    await this.store.decide(systemOrigin('cluster-credentials'), (uow) => {
      const cluster = uow.reveal(Cluster, name);
      if (cluster?.token === token)
        uow.put(Cluster, withToken(cluster, renewed), 'cluster.credential-renewed');
    });
  }
}
