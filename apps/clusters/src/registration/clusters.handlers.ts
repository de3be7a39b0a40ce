import { Injectable } from '@nestjs/common';
import { Cluster, invalid, invalidSecret, invalidValue, tokenDigest } from '@postern/api';
import { claimsOf, type ClusterIdentity, identify } from '@postern/cluster-account';
import { ACCOUNT } from '@postern/clusters';
import type { UnitOfWork } from '@postern/event-store';
import { OnSave, type Write } from '@postern/resources';
import { isKubernetesError } from '../connection/errors.js';
import { withClient } from '../connection/with-client.js';
import { connected, isClusterError, withHealth, withToken } from '../health/health.js';
import { ClusterAdminCheck } from './cluster-admin-check.js';
import { requireOwnCluster, requireRoom, tokenFor, withoutTokenCopies } from './registration-rules.js';

const PROBE_TIMEOUT_MS = 6_000;

/** Creates and changes Clusters. A new token is stored only after the cluster has accepted it. */
@Injectable()
export class ClustersHandlers {
  constructor(private readonly admins: ClusterAdminCheck) {}

  @OnSave(Cluster)
  save({ context, object, previous, warn }: Write<Cluster>, uow: UnitOfWork): undefined {
    const { name } = object.metadata;
    this.admins.requireIn(uow, context, name);
    const others = () => uow.list(Cluster).filter(({ metadata }) => metadata.name !== name);
    if (!previous) requireRoom(object, others());
    const token = tokenFor(object, previous);
    const cluster = { ...withoutTokenCopies(object, token), token, status: previous?.status };
    if (token === previous?.token) return void uow.put(Cluster, cluster);

    const key = `identity/${tokenDigest(JSON.stringify([cluster.spec, token]))}`;
    const identity = uow.prepared(key, () => probe(cluster, token));
    requireOwnCluster(name, identity.id, previous, others());
    if (!claimsOf(token))
      warn(
        `the token is not an expiring one of ${ACCOUNT.namespace}/${ACCOUNT.name}, so Postern does not renew it`,
      );
    uow.put(Cluster, withHealth(withToken(cluster, token), connected(identity), uow.now));
  }
}

function probe({ metadata, spec }: Cluster, token: string): Promise<ClusterIdentity> {
  return withClient(spec, token, PROBE_TIMEOUT_MS, identify).catch((error: unknown) => {
    if (!isClusterError(error)) throw error;
    const cause = isKubernetesError(error, 401, 403)
      ? invalidSecret('token', `${spec.server} rejects it: ${error.message}`)
      : invalidValue('spec.server', spec.server, `Postern cannot use it: ${error.message}`);
    throw invalid(Cluster, metadata.name, [cause]);
  });
}
