import { Injectable } from '@nestjs/common';
import { Cluster, notFound } from '@postern/api';
import { cleanupCommands, identify, UnsuitableCluster } from '@postern/cluster-account';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { deletionReply, OnVerb, RequestDecider, requireDeletePreconditions } from '@postern/resources';
import { isSameEndpoint } from '../connection/endpoint.js';
import type { KubernetesClient } from '../connection/kubernetes-client.js';
import { withClient } from '../connection/with-client.js';
import { ClusterAdminCheck } from '../registration/cluster-admin-check.js';
import { pruneCluster } from '../sync/prune-cluster.js';
import { uninstall } from './uninstall.js';

/** Together less than the 15 s for which the gateway waits. Nothing goes on afterwards, when the cluster may be added again. */
const TIMEOUTS_MS = { identify: 3_000, prune: 6_000, uninstall: 4_000 };

/** Deletes a Cluster, which ends all access through Postern, and only then cleans up the cluster. */
@Injectable()
export class RemovalHandlers {
  constructor(
    private readonly store: EventStore,
    private readonly decider: RequestDecider,
    private readonly admins: ClusterAdminCheck,
  ) {}

  @OnVerb(Cluster, 'delete')
  async delete(command: ResourceCommand): Promise<ResourceReply> {
    const { context, name = '', preconditions, dryRun } = command;
    // The deletion erases the token. One that cannot be decrypted must not prevent the deletion.
    const [revealed] = await this.store.reveal(Cluster, [{ name }]).catch(() => []);
    const { result: cluster } = await this.decider.decide(command, (uow) => {
      this.admins.requireIn(uow, context, name);
      const stored = uow.get(Cluster, name);
      if (!stored) throw notFound(Cluster, name);
      requireDeletePreconditions(Cluster, stored, preconditions);
      uow.delete(Cluster, stored);
      return stored;
    });
    const token = revealed && isSameEndpoint(revealed.spec, cluster.spec) ? revealed.token : undefined;
    const left = dryRun ? undefined : await cleanUp(cluster, token);
    const commands = cleanupCommands(name).map((line) => `to clean up, run against the cluster: ${line}`);
    return {
      ...deletionReply(Cluster, name, cluster.metadata.uid),
      warnings: left ? [left, ...commands] : [],
    };
  }
}

/** Says what is left in the cluster, if anything is. */
async function cleanUp(
  { metadata, spec, status }: Cluster,
  token: string | undefined,
): Promise<string | undefined> {
  const validity = status?.credentialExpiresAt ? ` until ${status.credentialExpiresAt}` : '';
  const accountIsLeft = (why: string) =>
    `Postern's account, roles and admission policies are left in the cluster, and its token may be valid${validity}: ${why}`;
  // A restored copy is paused, and the account is still that of the Postern that it was copied from.
  if (spec.paused) return accountIsLeft('it was paused');
  if (!token) return accountIsLeft('the credential could not be read');

  const whyFailed = (timeoutMs: number, work: (client: KubernetesClient) => Promise<void>) =>
    withClient(spec, token, timeoutMs, work).then(
      () => undefined,
      (error: unknown) => (error instanceof Error ? error.message : String(error)),
    );
  const unusable = await whyFailed(TIMEOUTS_MS.identify, async (client) => {
    if ((await identify(client)).id !== status?.id)
      throw new UnsuitableCluster('another cluster answers at its address');
  });
  if (unusable) return accountIsLeft(unusable);
  // The copies give nothing once the account is gone, so it is removed even if they are left.
  const unpruned = await whyFailed(TIMEOUTS_MS.prune, pruneCluster);
  const installed = await whyFailed(TIMEOUTS_MS.uninstall, (client) => uninstall(client, metadata.name));
  if (installed) return accountIsLeft(installed);
  return unpruned && `Postern's account is removed, but some of its roles and bindings are left: ${unpruned}`;
}
