import { Injectable } from '@nestjs/common';
import { isStatusError } from '@postern/api';
import { isStaleAuthorization } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { timeSlices, type Share } from '@postern/flow-control';
import { Authenticator } from '../../authentication/authenticator.js';
import type { Call, Caller } from '../../request/call.js';
import type { IncomingRequest } from './incoming-request.js';
import { RequestQueues, type Cost, type Slot } from './request-queues.js';
import { shareOf } from './share.js';

/** Well within the time for which a client waits. */
const RETRY_FOR_MS = 8_000;

/** Nothing for a request that is never queued, and a function if the estimate needs a query. */
export type Estimate = Cost | undefined | (() => Promise<Cost | undefined>);

/** What a transport does with one request. */
interface RequestHandler<Result> {
  cost?: Estimate;
  /** Authorizes the request and dispatches it. It sends nothing. */
  handle: (call: Call) => Promise<Result> | Result;
  /** Sends the result. Meanwhile the request counts against its own caller alone. */
  send?: (result: Result) => Promise<void> | void;
}

type Work<Result> = Pick<RequestHandler<Result>, 'handle'> & { cost: Cost | undefined };

/** Every request waits for a slot, passes the read barrier, and is authenticated, handled and answered. */
@Injectable()
export class Pipeline {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly authenticator: Authenticator,
    private readonly queues: RequestQueues,
  ) {}

  /** The slot is held until `handle` settles, even if the client disconnects. */
  async run<Result>(incoming: IncomingRequest, handler: RequestHandler<Result>): Promise<Result> {
    const { cost: estimate, handle, send } = handler;
    const cost = typeof estimate === 'function' ? await estimate() : estimate;
    const work = { cost, handle };
    const slot = cost && (await this.slotFor(incoming, cost));
    try {
      const result = await (cost ? this.retryWhileStale(incoming, work) : this.attempt(incoming, work));
      slot?.finishWork();
      await send?.(result);
      return result;
    } finally {
      slot?.release();
    }
  }

  /** Whom a request counts against. That grants nothing, so only an unknown credential waits for the barrier. */
  async shareOf(incoming: IncomingRequest): Promise<Share> {
    if (incoming.share) return incoming.share;
    const { credentials, requestId } = incoming;
    const own = { token: credentials.token, certificate: credentials.certificate };
    const caller = await this.authenticator.withoutBarrier(own, requestId).catch((error: unknown) => {
      if (!isStatusError(error, 'Unauthorized')) throw error;
      return this.authenticator.authenticate(own, requestId);
    });
    return (incoming.share = shareOf(this.view, caller, incoming));
  }

  private async slotFor(incoming: IncomingRequest, cost: Cost): Promise<Slot> {
    const { caller, group } = await this.shareOf(incoming);
    const { token, certificate } = incoming.credentials;
    const partition = cost.partition ? ` ${cost.partition} ${token ?? certificate?.serialNumber ?? ''}` : '';
    return this.queues.acquire({ caller: caller + partition, group }, cost, incoming.signal);
  }

  /** An owner stores nothing if what allowed a write has changed meanwhile. The request then starts over. */
  private async retryWhileStale<Result>(incoming: IncomingRequest, work: Work<Result>): Promise<Result> {
    for (const deadline = Date.now() + RETRY_FOR_MS; ;) {
      try {
        return await this.attempt(incoming, work);
      } catch (error) {
        if (!isStaleAuthorization(error) || Date.now() > deadline) throw error;
      }
    }
  }

  /** Everything that depends on the caller's rights happens in here, after any wait. */
  private async attempt<Result>(incoming: IncomingRequest, { cost, handle }: Work<Result>): Promise<Result> {
    const { credentials, requestId } = incoming;
    const revalidate = () => this.revalidate(incoming);
    // Impersonation needs authorization decisions, which may be slow.
    let caller = await (credentials.impersonation
      ? revalidate()
      : this.authenticator.authenticate(credentials, requestId));
    const share = (incoming.share ??= shareOf(this.view, caller, incoming));
    // Many requests leave the barrier together. If they hold the thread for long, each waits for a time slice.
    // A heavy request always waits for one.
    const isHeavy = (cost?.weight ?? 1) > 1;
    if (!credentials.impersonation && (isHeavy || timeSlices.isBusy(share)))
      caller = await this.authenticateInSlice(incoming, share);
    incoming.caller = caller;
    return handle({ caller, share, revalidate });
  }

  private async revalidate(incoming: IncomingRequest): Promise<Caller> {
    const share = await this.shareOf(incoming);
    await this.store.barrier();
    return this.authenticateInSlice(incoming, share);
  }

  private async authenticateInSlice(incoming: IncomingRequest, share: Share): Promise<Caller> {
    await timeSlices.next(share);
    return this.authenticator.withoutBarrier(incoming.credentials, incoming.requestId);
  }
}
