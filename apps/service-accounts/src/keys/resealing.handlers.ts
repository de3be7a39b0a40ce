import { Injectable } from '@nestjs/common';
import { OWNERS, Resealing } from '@postern/api';
import { resealValues, type ResourceCommand } from '@postern/contracts';
import { OnPost } from '@postern/resources';
import { RpcClient } from '@postern/runtime';

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

/** Tells every owner to encrypt its sealed values again with the current sealing key. */
@Injectable()
export class ResealingHandlers {
  constructor(private readonly rpc: RpcClient) {}

  @OnPost(Resealing)
  async reseal(resealing: Resealing, { context: { requestId, position }, dryRun }: ResourceCommand) {
    const replies = await Promise.all(
      OWNERS.map((owner) => this.rpc.send(resealValues(owner), { requestId, position, dryRun })),
    );
    const status = {
      keyIDs: [...new Set(replies.map(({ keyId }) => keyId))],
      resealed: sum(replies.map(({ resealed }) => resealed)),
      remaining: sum(replies.map(({ remaining }) => remaining)),
    };
    return { ...resealing, status };
  }
}
