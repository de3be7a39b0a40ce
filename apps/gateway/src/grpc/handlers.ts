import { once } from 'node:events';
import type { handleServerStreamingCall, handleUnaryCall, ServerWritableStream } from '@grpc/grpc-js';
import { unavailable } from '@postern/api';
import { anonymousBodyTooLarge, SMALL_BODY_BYTES } from '../bodies/body-limits.js';
import { STALL_MS } from '../http/closing.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { costOfBatch, costOfReview, type Costs } from '../requests/costs.js';
import type { Estimate, Pipeline } from '../requests/pipeline.js';
import type { Refusals } from '../requests/refusals.js';
import { isAnonymous } from '../shares/share.js';
import type { Stream } from '../watch/stream.js';
import { tooSlow } from '../watch/subscription.js';
import type { Encoded } from './encoded.js';
import type { GrpcIncoming } from './incoming.js';
import type { Receiving } from './receiving.js';
import { grpcStatusOf } from './status-codes.js';

type Answer<Request> = (call: Call, request: Request) => Promise<object> | object;

/** Makes gRPC handlers that take the same way as HTTP requests, and leave the same audit trail. */
export class Handlers {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly costs: Costs,
    private readonly refusals: Refusals,
    private readonly receiving: Receiving,
  ) {}

  /** A call that the gateway answers at once. */
  review<Request>(answer: Answer<Request>) {
    return this.handler<Request>(
      (call, message) => answer(call, message.decode()),
      ({ bytes }) => costOfReview(bytes.length),
    );
  }

  /** A call that costs what the HTTP request `like` would. */
  unary<Request>(answer: Answer<Request>, like: (request: Request) => ApiRequest) {
    return this.handler<Request>(
      (call, message) => answer(call, message.decode()),
      (message) => this.costs.of(like(message.decode()), message.bytes.length),
    );
  }

  batch<Request>(answer: Answer<Encoded<Request>[]>) {
    return this.handler<Request>(
      (call, message) => answer(call, message.split()),
      ({ bytes }) => costOfBatch(bytes.length),
    );
  }

  /** The stream's turn lasts until it has caught up. */
  stream<Request>(
    open: (call: Call, request: Request) => Stream<object>,
  ): handleServerStreamingCall<Encoded<Request>, object> {
    return (to) => {
      const incoming = this.receiving.incomingOf(to);
      const fail = (error: unknown) => to.emit('error', grpcStatusOf(this.refusals.of(error, incoming)));
      const serve = async () => {
        refuseIfTooLarge(incoming, to.request);
        await this.pipeline.run(incoming, {
          cost: { queue: 'replays' },
          dispatch: (call) => open(call, to.request.decode()),
          send(stream) {
            pipe(stream, to).catch(fail);
            return stream.subscription.caughtUp;
          },
        });
      };
      serve().catch(fail);
    };
  }

  private handler<Request>(
    answer: Answer<Encoded<Request>>,
    costOf: (message: Encoded<Request>) => Estimate,
  ): handleUnaryCall<Encoded<Request>, object> {
    return (from, respond) => {
      const incoming = this.receiving.incomingOf(from);
      const serve = async () => {
        refuseIfTooLarge(incoming, from.request);
        const cost = costOf(from.request);
        await this.pipeline.run(incoming, {
          cost,
          dispatch: (call) => answer(call, from.request),
          async send(response) {
            respond(null, response);
            // An answer that has not been read takes memory, so it keeps its caller's turn.
            if (cost && !incoming.signal.aborted) await once(incoming.signal, 'abort');
          },
        });
      };
      serve().catch((error: unknown) => respond(grpcStatusOf(this.refusals.of(error, incoming))));
    };
  }
}

function refuseIfTooLarge({ share }: GrpcIncoming, { bytes }: Encoded<unknown>): void {
  if (bytes.length > SMALL_BODY_BYTES && share && isAnonymous(share)) throw anonymousBodyTooLarge();
}

/** The stream has no end of its own, so it always ends with a status that tells the client what to do. */
async function pipe(
  { subscription, messages }: Stream<object>,
  to: ServerWritableStream<unknown, object>,
): Promise<never> {
  to.once('cancelled', () => subscription.end());
  if (to.cancelled) subscription.end();
  let resume: () => void = () => undefined;
  void subscription.finished.then(() => resume());
  const write = (batch: object[]) =>
    new Promise<void>((resolve) => {
      const timer = setTimeout(() => subscription.end(tooSlow()), STALL_MS);
      resume = () => {
        clearTimeout(timer);
        resolve();
      };
      for (let message; (message = batch.shift());)
        to.write(message, batch.length === 0 ? resume : undefined);
    });
  try {
    for await (const batch of messages) {
      if (subscription.ended) break;
      if (batch.length > 0) await write(batch);
    }
  } finally {
    subscription.end();
  }
  throw subscription.failure ?? unavailable('the stream has been closed; resume from the last position');
}
