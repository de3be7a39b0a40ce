import { Injectable } from '@nestjs/common';
import { Cluster, notFound } from '@postern/api';
import { cleanupCommands } from '@postern/cluster-account';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { deletionReply, OnVerb, RequestDecider, requireDeletePreconditions } from '@postern/resources';
import { isSameEndpoint } from '../connection/endpoint.js';
import { ClusterAdminCheck } from '../registration/cluster-admin-check.js';
import { cleanUp } from './clean-up.js';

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
