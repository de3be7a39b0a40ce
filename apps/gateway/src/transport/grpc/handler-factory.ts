import { once } from 'node:events';
import type { UntypedServiceImplementation } from '@grpc/grpc-js';
import type { handleServerStreamingCall, handleUnaryCall, ServerWritableStream } from '@grpc/grpc-js';
import { unavailable } from '@postern/api';
import type { HandlerDiscovery } from '@postern/runtime';
import { tooSlow, type Stream } from '../../dispatch/watches/subscription.js';
import { anonymousBodyTooLarge, SMALL_BODY_BYTES } from '../../request/body-limits.js';
import type { Call } from '../../request/call.js';
import { STALL_MS } from '../http/connection.js';
import { costOfBatch, costOfReview, type CostEstimator } from '../pipeline/cost-estimator.js';
import type { ErrorReporter } from '../pipeline/error-reporter.js';
import type { Estimate, Pipeline } from '../pipeline/pipeline.js';
import { isAnonymous } from '../pipeline/share.js';
import type { EncodedMessage } from './encoded-message.js';
import { GrpcMethod, type GrpcMethodOptions } from './grpc-method.js';
import type { GrpcRequest } from './grpc-request.js';
import type { InboundLimiter } from './inbound-limiter.js';
import { grpcStatusOf } from './status-codes.js';

type UnaryType = Exclude<GrpcMethodOptions['type'], 'stream'>;
type Message = EncodedMessage<never>;
type Method<Result = object> = (call: Call, request: unknown) => Result;

/** Creates gRPC handlers that go through the same pipeline and audit log as HTTP requests. */
export class HandlerFactory {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly costs: CostEstimator,
    private readonly errors: ErrorReporter,
    private readonly inbound: InboundLimiter,
  ) {}

  /** The handlers of all methods that are declared with `@GrpcMethod`, by service. */
  services(discovery: HandlerDiscovery): Record<string, UntypedServiceImplementation> {
    const services: Record<string, UntypedServiceImplementation> = {};
    for (const [{ name, type }, method] of discovery.methodsWith(GrpcMethod)) {
      const [service = '', methodName = ''] = name.split('/');
      (services[`postern.v1.${service}`] ??= {})[methodName] =
        type === 'stream'
          ? this.stream(method as Method<Stream<object>>)
          : this.unary(type, method as Method);
    }
    return services;
  }

  /** The stream keeps its slot until it has caught up. */
  private stream(open: Method<Stream<object>>): handleServerStreamingCall<Message, object> {
    return (to) => {
      const incoming = this.inbound.incomingOf(to);
      const fail = (error: unknown) => to.emit('error', grpcStatusOf(this.errors.report(error, incoming)));
      const serve = async () => {
        rejectIfTooLarge(incoming, to.request);
        await this.pipeline.run(incoming, {
          cost: { queue: 'replays' },
          handle: (call) => open(call, to.request.decode()),
          send(stream) {
            pipe(stream, to).catch(fail);
            return stream.subscription.caughtUp;
          },
        });
      };
      serve().catch(fail);
    };
  }

  private unary(type: UnaryType, method: Method): handleUnaryCall<Message, object> {
    return (from, respond) => {
      const incoming = this.inbound.incomingOf(from);
      const serve = async () => {
        const message = from.request;
        rejectIfTooLarge(incoming, message);
        const cost = this.costOf(type, message, incoming);
        await this.pipeline.run(incoming, {
          cost,
          handle: (call) => method(call, type === 'batch' ? message.split() : message.decode()),
          async send(response) {
            respond(null, response);
            // An unread response takes memory, so it keeps its caller's slot.
            if (cost && !incoming.signal.aborted) await once(incoming.signal, 'abort');
          },
        });
      };
      serve().catch((error: unknown) => respond(grpcStatusOf(this.errors.report(error, incoming))));
    };
  }

  private costOf(type: UnaryType, message: Message, incoming: GrpcRequest): Estimate {
    const { length } = message.bytes;
    if (type === 'review') return costOfReview(length);
    if (type === 'batch') return costOfBatch(length);
    const request = type(message.decode());
    incoming.target = { attributes: request };
    return this.costs.estimate(request, length);
  }
}

function rejectIfTooLarge({ share }: GrpcRequest, { bytes }: EncodedMessage<unknown>): void {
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
