import { Injectable } from '@nestjs/common';
import { isStatusError } from '@postern/api';
import { isStaleAuthorization } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { timeSlices, type Share } from '@postern/runtime';
import { Gate, type Caller } from '../authentication/gate.js';
import { Queues, type Cost, type Turn } from '../shares/queues.js';
import { shareOf } from '../shares/share.js';
import type { Call, Incoming } from './call.js';

/** Well within the time for which a client waits. */
const RETRY_FOR_MS = 8_000;

/** Nothing for a request that is never queued, and a function where that takes a query to find out. */
export type Estimate = Cost | undefined | (() => Promise<Cost | undefined>);

/** What there is to do for one request. */
export interface Handling<Result> {
  cost?: Estimate;
  /** Authorizes the request and does its work. It sends nothing. */
  dispatch: (call: Call) => Promise<Result> | Result;
  /** Sends the result. Meanwhile the request counts against its own caller alone. */
  send?: (result: Result) => Promise<void> | void;
}

type Work<Result> = Pick<Handling<Result>, 'dispatch'> & { cost: Cost | undefined };

/** The way of every request: wait for a turn, pass the read barrier, authenticate, dispatch, send. */
@Injectable()
export class Pipeline {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly gate: Gate,
    private readonly queues: Queues,
  ) {}

  /** A turn lasts until `dispatch` settles, even if the client goes away. */
  async run<Result>(incoming: Incoming, handling: Handling<Result>): Promise<Result> {
    const { cost: estimate, dispatch, send } = handling;
    const cost = typeof estimate === 'function' ? await estimate() : estimate;
    const work = { cost, dispatch };
    const turn = cost && (await this.turnOf(incoming, cost));
    try {
      const result = await (cost ? this.untilCurrent(incoming, work) : this.attempt(incoming, work));
      turn?.worked();
      await send?.(result);
      return result;
    } finally {
      turn?.release();
    }
  }

  /** Whom a request counts against. That grants nothing, so only an unknown credential waits for the barrier. */
  async shareOf(incoming: Incoming): Promise<Share> {
    if (incoming.share) return incoming.share;
    const { credentials, requestId } = incoming;
    const own = { token: credentials.token, certificate: credentials.certificate };
    const caller = await this.gate.identify(own, requestId).catch((error: unknown) => {
      if (!isStatusError(error, 'Unauthorized')) throw error;
      return this.gate.admit(own, requestId);
    });
    return (incoming.share = shareOf(this.view, caller, incoming));
  }

  private async turnOf(incoming: Incoming, cost: Cost): Promise<Turn> {
    const { caller, group } = await this.shareOf(incoming);
    const { token, certificate } = incoming.credentials;
    const apart = cost.apart ? ` ${cost.apart} ${token ?? certificate?.serialNumber ?? ''}` : '';
    return this.queues.wait({ caller: caller + apart, group }, cost, incoming.signal);
  }

  /** An owner stores nothing if what allowed a write has changed meanwhile. The request then starts over. */
  private async untilCurrent<Result>(incoming: Incoming, work: Work<Result>): Promise<Result> {
    for (const deadline = Date.now() + RETRY_FOR_MS; ;) {
      try {
        return await this.attempt(incoming, work);
      } catch (error) {
        if (!isStaleAuthorization(error) || Date.now() > deadline) throw error;
      }
    }
  }

  /** Everything that depends on the caller's rights happens in here, after any wait. */
  private async attempt<Result>(incoming: Incoming, { cost, dispatch }: Work<Result>): Promise<Result> {
    const { credentials, requestId } = incoming;
    const readmit = () => this.readmit(incoming);
    // Impersonation takes decisions, which may be slow.
    let caller = await (credentials.impersonation ? readmit() : this.gate.admit(credentials, requestId));
    const share = (incoming.share ??= shareOf(this.view, caller, incoming));
    // Many requests leave the barrier together. If they hold the thread for long, their callers take turns.
    // A heavy request always waits for its turn.
    const isHeavy = (cost?.weight ?? 1) > 1;
    if (!credentials.impersonation && (isHeavy || timeSlices.isBusy(share)))
      caller = await this.identifyInSlice(incoming, share);
    incoming.caller = caller;
    return dispatch({ caller, share, readmit });
  }

  private async readmit(incoming: Incoming): Promise<Caller> {
    const share = await this.shareOf(incoming);
    await this.store.barrier();
    return this.identifyInSlice(incoming, share);
  }

  private async identifyInSlice({ credentials, requestId }: Incoming, share: Share): Promise<Caller> {
    await timeSlices.next(share);
    return this.gate.identify(credentials, requestId);
  }
}
