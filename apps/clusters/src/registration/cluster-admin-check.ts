import { Injectable } from '@nestjs/common';
import { Cluster, forbidden, timestamp } from '@postern/api';
import { checkSubjectEscalation, type RequestContext } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { NEVER, scopesOf } from '@postern/rbac';
import { RpcClient } from '@postern/runtime';

/** A Cluster decides where people's requests go and who gets its namespaces, so a role that names the kind is not enough. */
@Injectable()
export class ClusterAdminCheck {
  constructor(private readonly rpc: RpcClient) {}

  /** Returns the role and the binding that make the caller a cluster-admin for ever. */
  async require(context: RequestContext, name: string) {
    const refusal = (why: string) => forbidden(Cluster, name, why);
    const { user, authorization } = context;
    if (scopesOf(user).some((scope) => scope !== 'user:full'))
      throw refusal('a scoped token cannot change clusters');
    const expiresAt = authorization?.expiresAt ?? NEVER;
    if (expiresAt !== NEVER)
      throw refusal(
        `your right to change it expires at ${timestamp(expiresAt)}, and the change would last longer`,
      );
    // `policy` names what its answer relies on only for a cluster-admin whose grant does not expire.
    const reply = await this.rpc.send(checkSubjectEscalation, { context, subjects: [] });
    if (reply.allowed && reply.reliesOn) return reply.reliesOn;
    throw refusal('only a cluster-admin whose grant does not expire can change clusters');
  }

  /** The rest of the decider runs only for a cluster-admin, and its append fails if the grant has changed. */
  requireIn(uow: UnitOfWork, context: RequestContext, name: string): void {
    uow.prepared('cluster-admin', () => this.require(context, name));
    uow.require(async (reads) => {
      for (const object of await this.require(context, name)) reads.object(object, object.name);
    });
  }
}
