import { Controller } from '@nestjs/common';
import { Cluster, unavailable } from '@postern/api';
import { clusterCredential, type ReplyOf, type RequestOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { MessageHandler } from '@postern/runtime';
import { isSameEndpoint } from '../connection/endpoint.js';

/** Gives the gateway a cluster's token, which only this service can decrypt. */
@Controller()
export class CredentialController {
  constructor(private readonly store: EventStore) {}

  @MessageHandler(clusterCredential)
  async credential({
    position,
    name,
    uid,
  }: RequestOf<typeof clusterCredential>): Promise<ReplyOf<typeof clusterCredential>> {
    await this.store.catchUpTo(position);
    const [cluster] = await this.store.reveal(Cluster, [{ name }]);
    if (cluster?.metadata.uid !== uid) return {};
    // The gateway may be behind, and would send the token of a new endpoint to the old one.
    const known = await this.store.snapshot(position).get(Cluster, name);
    if (!known || !isSameEndpoint(known.spec, cluster.spec))
      throw unavailable(`cluster "${name}" has just been changed`);
    return { token: cluster.token };
  }
}
