import { Injectable } from '@nestjs/common';
import {
  Cluster,
  ClusterCredentialRotation,
  conflict,
  isStatusError,
  notFound,
  unavailable,
} from '@postern/api';
import { newCredential } from '@postern/cluster-account';
import type { ResourceCommand } from '@postern/contracts';
import { View } from '@postern/event-store';
import { OnPost, RequestDecider } from '@postern/resources';
import { ClusterClients } from '../connection/cluster-clients.js';
import { isSameEndpoint } from '../connection/endpoint.js';
import { isKubernetesError } from '../connection/errors.js';
import type { KubernetesClient } from '../connection/kubernetes-client.js';
import { withClient } from '../connection/with-client.js';
import { isClusterError, withToken } from '../health/health.js';
import { ClusterAdminCheck } from '../registration/cluster-admin-check.js';

/** The gateway waits 15 s for the reply. */
const TIMEOUT_MS = 12_000;

/** Replaces a cluster's credential with the help of the current one. */
@Injectable()
export class RotationHandlers {
  constructor(
    private readonly view: View,
    private readonly decider: RequestDecider,
    private readonly admins: ClusterAdminCheck,
    private readonly clients: ClusterClients,
  ) {}

  @OnPost(ClusterCredentialRotation)
  async rotate(
    request: ClusterCredentialRotation,
    command: ResourceCommand,
  ): Promise<ClusterCredentialRotation> {
    const { context, name = '', dryRun } = command;
    await this.admins.require(context, name);
    const cluster = this.view.get(Cluster, name);
    if (!cluster) throw notFound(Cluster, name);
    // A restored copy is paused, and would revoke the credential of the Postern that it was copied from.
    if (cluster.spec.paused)
      throw conflict(Cluster, name, 'it is paused. Resume it, or pass --cluster-kubeconfig');
    const token = await this.clients.tokenOf(cluster);
    const { status } = dryRun
      ? cluster
      : await withClient(cluster.spec, token, TIMEOUT_MS, (client) => this.replace(cluster, client, command));
    return { ...request, metadata: { name }, status: { credentialExpiresAt: status?.credentialExpiresAt } };
  }

  private async replace(
    cluster: Cluster,
    client: KubernetesClient,
    command: ResourceCommand,
  ): Promise<Cluster> {
    const { name } = cluster.metadata;
    const credential = await newCredential(client).catch((error: unknown) => {
      const advice = isKubernetesError(error, 401, 403) ? '. Pass --cluster-kubeconfig' : '';
      throw explained(error, (why) => `cluster "${name}" gave no new credential: ${why}${advice}`);
    });
    const stored = await this.store(cluster, credential.token, command).catch(async (error: unknown) => {
      if (isStatusError(error, 'Conflict', 'Forbidden')) await credential.discard();
      throw error;
    });
    await credential.revokeEarlier().catch((error: unknown) => {
      throw explained(
        error,
        (why) => `the new credential is in use, but the old one is still valid: ${why}. Rotate again`,
      );
    });
    return stored;
  }

  private async store(before: Cluster, token: string, command: ResourceCommand): Promise<Cluster> {
    const { name, uid } = before.metadata;
    const { result } = await this.decider.decide(command, (uow) => {
      this.admins.requireIn(uow, command.context, name);
      const cluster = uow.get(Cluster, name);
      const isUnchanged =
        cluster?.metadata.uid === uid &&
        cluster?.status?.credentialSecret === before.status?.credentialSecret &&
        !cluster?.spec.paused;
      if (!cluster || !isUnchanged || !isSameEndpoint(cluster.spec, before.spec))
        throw conflict(Cluster, name, 'it was changed during the rotation; try again');
      return uow.put(Cluster, withToken(cluster, token), 'cluster.credential-rotated');
    });
    return result;
  }
}

const explained = (error: unknown, describe: (why: string) => string) =>
  isClusterError(error) ? unavailable(describe(error.message)) : error;
