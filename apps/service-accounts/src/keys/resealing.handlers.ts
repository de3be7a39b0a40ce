import { Injectable } from '@nestjs/common';
import { Cluster, OWNERS, Resealing } from '@postern/api';
import { resealValues, type RequestOf, type ResourceCommand } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { OnPost } from '@postern/resources';
import { RpcClient } from '@postern/runtime';

const OPTIONAL_REPLY_TIMEOUT_MS = 2_000;

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

/** Tells every owner to encrypt its sealed values again with the current sealing key. */
@Injectable()
export class ResealingHandlers {
  constructor(
    private readonly rpc: RpcClient,
    private readonly store: EventStore,
    private readonly view: View,
  ) {}

  @OnPost(Resealing)
  async reseal(resealing: Resealing, { context: { requestId, position }, dryRun }: ResourceCommand) {
    const request = { requestId, position, dryRun };
    const replies = (
      await Promise.all([
        ...OWNERS.map((owner) => this.rpc.send(resealValues(owner), request)),
        this.resealClusters(request),
      ])
    ).filter((reply) => reply !== undefined);
    const status = {
      keyIDs: [...new Set(replies.map(({ keyId }) => keyId))],
      resealed: sum(replies.map(({ resealed }) => resealed)),
      remaining: sum(replies.map(({ remaining }) => remaining)),
      includesClusters: true,
    };
    return { ...resealing, status };
  }

  /** The service may be absent only while it holds no credential. If it runs, its key is compared all the same. */
  private async resealClusters(request: RequestOf<ReturnType<typeof resealValues>>) {
    await this.store.barrier();
    const message = resealValues('clusters');
    if (this.view.list(Cluster).length > 0) return this.rpc.send(message, request);
    return this.rpc.send(message, request, OPTIONAL_REPLY_TIMEOUT_MS).catch(() => undefined);
  }
}
