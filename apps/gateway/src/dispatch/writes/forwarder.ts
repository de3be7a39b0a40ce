import { Injectable } from '@nestjs/common';
import { AccessRequest, AccessRequestDecision, kindId, type Kind, type Owner } from '@postern/api';
import { runResourceCommand, type ResourceCommand, type ResourceReply } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { RpcClient } from '@postern/runtime';
import type { ApiRequest } from '../../request/api-request.js';
import type { Caller } from '../../request/call.js';
import { requireOwnIfPersonal } from '../../storage/personal-objects.js';
import { ProjectUsage } from '../../storage/project-usage.js';
import { mayNameClusters, sendForClusters } from './bindings-for-clusters.js';
import { DependentsWaiter } from './dependents-waiter.js';
import { awaitNewProject } from './new-project.js';
import { mayAskAboutCluster } from './reviews-for-clusters.js';

/** Sends a request to the service that owns its kind. */
@Injectable()
export class Forwarder {
  constructor(
    private readonly store: EventStore,
    private readonly rpc: RpcClient,
    private readonly usage: ProjectUsage,
    private readonly dependents: DependentsWaiter,
  ) {}

  /** Does all that may wait, so that the caller's rights can be checked just before `send`. */
  async prepare({ user }: Caller, kind: Kind, request: ApiRequest) {
    const { verb, namespace, name, labelSelector, fieldSelector } = request;
    if (kind.owner === 'gateway' || verb === 'watch')
      throw new Error(`no owner serves ${verb} on ${kind.plural}`);
    // Someone else's token or session is not found, and so cannot be deleted.
    await requireOwnIfPersonal(this.store, user, kind, name);
    const growing = await this.projectThatMayGrow(kind, request);
    const usage = growing === undefined ? undefined : await this.usage.of(growing);
    const target = { kind: kindId(kind), namespace, name, labelSelector, fieldSelector };
    const { patchType, ...content } = request.content?.() ?? {};
    const action = patchType === 'apply' ? { verb: 'apply' as const } : { verb, patchType };
    return { owner: kind.owner, command: { ...target, ...action, ...content }, usage };
  }

  private async projectThatMayGrow(kind: Kind, { verb, namespace, name = '' }: ApiRequest) {
    if (kind === AccessRequestDecision) return (await this.store.get(AccessRequest, name))?.spec.project;
    const mayGrow = kind.storage.type !== 'computed' && verb !== 'delete' && verb !== 'deletecollection';
    return mayGrow ? namespace : undefined;
  }

  async send(kind: Kind, owner: Owner, command: ResourceCommand): Promise<ResourceReply> {
    const propagationPolicy = command.deleteOptions?.propagationPolicy ?? ('Default' as const);
    const context = { ...command.context, propagationPolicy };
    const sent = { ...command, context };
    const run = () =>
      mayNameClusters(kind, sent) || mayAskAboutCluster(kind, sent)
        ? sendForClusters(this.rpc, sent)
        : this.rpc.sendRaw(runResourceCommand(owner), sent);
    if (propagationPolicy === 'Foreground' || propagationPolicy === 'Orphan')
      return this.dependents.after(context.requestId, run);
    const reply = await run();
    return reply.code === 201 && !command.dryRun ? awaitNewProject(this.store, kind, reply) : reply;
  }
}
