import { ServerInterceptingCall, type Metadata, type ServerInterceptor } from '@grpc/grpc-js';
import { badRequest } from '@postern/api';
import type { Release } from '@postern/flow-control';
import { ShareLimiter } from '../../request/share-limiter.js';
import type { ErrorReporter } from '../pipeline/error-reporter.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { isAnonymous, shareOfAddress } from '../pipeline/share.js';
import { GrpcRequest, type Peers } from './grpc-request.js';
import { grpcStatusOf } from './status-codes.js';

const OWN_SERVICES = '/postern.';
const TIMEOUT_MS = 60_000;
const LIMITS = { name: 'unfinished gRPC requests', waiting: Infinity, maxWaitMs: TIMEOUT_MS };

/**
 * Limits the messages that are still arriving. grpc-js buffers a whole message before a handler runs. So a call
 * is read only when its caller is known and has few other unfinished messages. Other calls wait unread.
 */
export class InboundLimiter {
  private readonly known = new ShareLimiter({ running: 16, sharesPerGroup: 4, ...LIMITS });
  private readonly anonymous = new ShareLimiter({ running: 4, sharesPerGroup: 16, ...LIMITS });
  private readonly calls = new WeakMap<Metadata, GrpcRequest>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly errors: ErrorReporter,
    private readonly peers: Peers,
  ) {}

  incomingOf({ metadata }: { metadata: Metadata }): GrpcRequest {
    const incoming = this.calls.get(metadata);
    if (!incoming) throw new Error('the call has not passed the interceptor');
    return incoming;
  }

  readonly intercept: ServerInterceptor = ({ path }, call) => {
    let incoming: GrpcRequest | undefined;
    let release: Release | undefined;
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const received = () => {
      isOver = true;
      clearTimeout(timer);
      release?.();
    };
    const onReceiveMetadata = (metadata: Metadata, next: (metadata: Metadata) => void) => {
      const request = (incoming = new GrpcRequest(path, call.getPeer(), metadata, this.peers));
      const reject = (error: unknown) => call.sendStatus(grpcStatusOf(this.errors.report(error, request)));
      this.calls.set(metadata, request);
      this.slotFor(request, path).then((slot) => {
        if (isOver) return slot();
        release = slot;
        timer = setTimeout(() => reject(badRequest('the request was not sent in time')), TIMEOUT_MS);
        next(metadata);
      }, reject);
    };
    return new ServerInterceptingCall(call, {
      start: (next) =>
        next({
          onReceiveMetadata,
          onReceiveHalfClose(go) {
            received();
            go();
          },
          onCancel() {
            received();
            incoming?.close();
          },
        }),
    });
  };

  private async slotFor(incoming: GrpcRequest, path: string): Promise<Release> {
    // Health and reflection ignore credentials.
    const share = path.startsWith(OWN_SERVICES)
      ? await this.pipeline.shareOf(incoming)
      : shareOfAddress(incoming.address);
    const limiter = isAnonymous(share) ? this.anonymous : this.known;
    return limiter.tryAcquire(share) ?? limiter.acquire(share, { signal: incoming.signal });
  }
}
