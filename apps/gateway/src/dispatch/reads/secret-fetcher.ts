import { Injectable } from '@nestjs/common';
import { kindId, storedKindOf, type ApiObject } from '@postern/api';
import { revealObjects } from '@postern/contracts';
import { View } from '@postern/event-store';
import { ConcurrencyLimiter } from '@postern/flow-control';
import { RpcClient } from '@postern/runtime';
import type { AuthorizedRead } from '../../request/call.js';

/** The gateway cannot decrypt secret fields, so it fetches them from their owner. */
@Injectable()
export class SecretFetcher {
  private readonly limiter = new ConcurrencyLimiter({
    name: 'reads of secrets',
    perCaller: { running: 2, waiting: Infinity },
    total: { running: 8, waiting: Infinity },
    maxWaitMs: 20_000,
  });

  constructor(
    private readonly rpc: RpcClient,
    private readonly view: View,
  ) {}

  /** Returns as many of the objects as fit into one reply, in their current state. A deleted one is `null`. */
  async fetch(read: AuthorizedRead, stored: ApiObject[]): Promise<(ApiObject | null)[]> {
    const { caller, share } = read;
    const kind = storedKindOf(read.kind);
    const { owner } = kind;
    if (owner === 'gateway') throw new Error(`${kind.kind} has no secret fields`);
    const names = stored.map(({ metadata: { name, namespace } }) => ({ name, namespace }));
    const request = { requestId: caller.requestId, position: this.view.position, kind: kindId(kind), names };
    return (await this.limiter.run(share.group, () => this.rpc.send(revealObjects(owner), request))).objects;
  }
}
