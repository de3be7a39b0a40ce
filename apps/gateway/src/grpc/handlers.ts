import type {
  handleServerStreamingCall,
  handleUnaryCall,
  Metadata,
  ServerWritableStream,
} from '@grpc/grpc-js';
import { unavailable } from '@postern/api';
import type { ClientCertificate } from '../authentication/client-certificate.js';
import { bearerTokenOf, type Credentials } from '../authentication/credentials.js';
import type { Gate } from '../authentication/gate.js';
import { impersonationOf } from '../authentication/impersonation.js';
import type { Attempt, Refusals } from '../requests/refusals.js';
import { newRequestId } from '../requests/request-id.js';
import type { Subscription } from '../watch/subscription.js';
import type { Call } from './call.js';
import { grpcStatusOf } from './status-codes.js';

interface Incoming {
  metadata: Metadata;
  getPeer(): string;
  getPath(): string;
}

interface Stream {
  subscription: Subscription;
  messages: AsyncIterable<object>;
}

/** Makes gRPC handlers that pass the same gate as HTTP requests, and leave the same audit trail. */
export class Handlers {
  constructor(
    private readonly gate: Gate,
    private readonly refusals: Refusals,
    private readonly certificateOf: (peer: string) => ClientCertificate | undefined,
  ) {}

  unary<Request>(
    answer: (call: Call, request: Request) => Promise<object> | object,
  ): handleUnaryCall<Request, object> {
    return (incoming, respond) =>
      void this.admitted(
        incoming,
        async (call) => respond(null, await answer(call, incoming.request)),
        respond,
      );
  }

  stream<Request>(
    open: (call: Call, request: Request) => Stream,
  ): handleServerStreamingCall<Request, object> {
    return (incoming) =>
      void this.admitted(
        incoming,
        (call) => pipe(open(call, incoming.request), incoming),
        (status) => incoming.emit('error', status),
      );
  }

  private async admitted(
    incoming: Incoming,
    run: (call: Call) => Promise<void>,
    refuse: (status: ReturnType<typeof grpcStatusOf>) => void,
  ): Promise<void> {
    const peer = incoming.getPeer();
    const attempt: Attempt = {
      requestId: newRequestId(),
      action: `gRPC ${incoming.getPath()}`,
      address: peer.replace(/:\d+$/, ''),
    };
    try {
      const credentials = this.credentialsOf(incoming.metadata, peer);
      const readmit = () => this.gate.admit(credentials, attempt.requestId);
      attempt.caller = await readmit();
      await run({ caller: attempt.caller, readmit });
    } catch (error) {
      refuse(grpcStatusOf(this.refusals.of(error, attempt)));
    }
  }

  private credentialsOf(metadata: Metadata, peer: string): Credentials {
    // HTTP/2 in Node.js hands over repeated headers as one, joined by commas.
    const valuesOf = (name: string) =>
      metadata
        .get(name)
        .flatMap((value) => (name === 'impersonate-user' ? String(value) : String(value).split(', ')));
    return {
      token: bearerTokenOf(metadata.get('authorization')[0]?.toString()),
      certificate: this.certificateOf(peer),
      impersonation: impersonationOf(Object.keys(metadata.getMap()), valuesOf),
    };
  }
}

/** The stream has no end of its own, so it always ends with a status that tells the client what to do. */
async function pipe(
  { subscription, messages }: Stream,
  to: ServerWritableStream<unknown, object>,
): Promise<never> {
  to.once('cancelled', () => subscription.end());
  if (to.cancelled) subscription.end();
  let resume: () => void = () => undefined;
  to.on('drain', () => resume());
  void subscription.finished.then(() => resume());
  try {
    for await (const message of messages) {
      if (subscription.ended) break;
      if (!to.write(message)) await new Promise<void>((resolve) => (resume = resolve));
    }
  } finally {
    subscription.end();
  }
  throw subscription.failure ?? unavailable('the stream has been closed; resume from the last position');
}
