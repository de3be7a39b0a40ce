import { Injectable } from '@nestjs/common';
import { isStatusError, OWNERS } from '@postern/api';
import { awaitDependents, type ResourceReply } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { RpcClient } from '@postern/runtime';

const TIMEOUT_MS = 10_000;
const REPLY_TIMEOUT_MS = 5_000;

/**
 * Kubernetes keeps an owner until its dependents are deleted or orphaned, and clients wait for it to go.
 * Postern deletes the owner at once, so the response waits in its place.
 */
@Injectable()
export class DependentsWaiter {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
  ) {}

  async after(requestId: string, deletion: () => Promise<ResourceReply>): Promise<ResourceReply> {
    const progress = { hasDeleted: false, lastDeletion: 0, refusals: 0 };
    // The deletion of a dependent carries the id of the request that deleted its owner.
    const unsubscribe = this.view.subscribe({
      applied(events) {
        for (const { data } of events) {
          if (data.requestId !== requestId) continue;
          if (data.change === 'deleted' || data.object.metadata.deletionTimestamp) progress.hasDeleted = true;
          if (data.propagationPolicy) progress.lastDeletion = data.position;
          if (data.cause?.refusal) progress.refusals++;
        }
      },
      replaced: () => undefined,
    });
    try {
      const reply = await deletion();
      const warnings = [...(reply.warnings ?? [])];
      if (!(await this.settles(requestId, progress)))
        warnings.push('the deletion is stored, but Postern is still working on the dependents');
      if (progress.hasDeleted && progress.lastDeletion === 0)
        warnings.push('a replica of version 0.1 made this deletion, so any dependents stay as they are');
      if (progress.refusals > 0)
        warnings.push(
          `dependents that were kept, since their deletion is no longer allowed: ${progress.refusals}`,
        );
      return { ...reply, warnings };
    } finally {
      unsubscribe();
    }
  }

  /** Whether, in time, every service has dealt with the request's last deletion without making another. */
  private async settles(requestId: string, progress: { lastDeletion: number }): Promise<boolean> {
    const deadline = Date.now() + TIMEOUT_MS;
    try {
      for (let settled = 0; ;) {
        await this.store.barrier();
        const position = progress.lastDeletion;
        if (position === settled) return true;
        if (Date.now() > deadline) return false;
        // The optional `clusters` service is not asked: a Cluster cannot have an owner.
        const replies = await Promise.all(
          OWNERS.map((owner) =>
            this.rpc.send(awaitDependents(owner), { requestId, position }, REPLY_TIMEOUT_MS),
          ),
        );
        if (replies.every(({ done }) => done)) settled = position;
      }
    } catch (error) {
      if (isStatusError(error)) return false;
      throw error;
    }
  }
}
