import { ServerInterceptingCall, type Metadata, type ServerInterceptor } from '@grpc/grpc-js';
import { badRequest } from '@postern/api';
import type { Release } from '@postern/runtime';
import type { Pipeline } from '../requests/pipeline.js';
import type { Refusals } from '../requests/refusals.js';
import { ShareLimiter } from '../shares/share-limiter.js';
import { isAnonymous, shareOfAddress } from '../shares/share.js';
import { GrpcIncoming, type Peers } from './incoming.js';
import { grpcStatusOf } from './status-codes.js';

const OWN_SERVICES = '/postern.';
const TIMEOUT_MS = 60_000;
const LIMITS = { name: 'unfinished gRPC requests', waiting: Infinity, maxWaitMs: TIMEOUT_MS };

/**
 * Bounds the messages that are on their way in. The library buffers a whole one before a handler runs, so a call
 * is not read until it is known whose it is, and that caller has few others half sent. The rest wait unread.
 */
export class Receiving {
  private readonly known = new ShareLimiter({ running: 16, sharesPerGroup: 4, ...LIMITS });
  private readonly anonymous = new ShareLimiter({ running: 4, sharesPerGroup: 16, ...LIMITS });
  private readonly calls = new WeakMap<Metadata, GrpcIncoming>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly refusals: Refusals,
    private readonly peers: Peers,
  ) {}

  incomingOf({ metadata }: { metadata: Metadata }): GrpcIncoming {
    const incoming = this.calls.get(metadata);
    if (!incoming) throw new Error('the call has not passed the interceptor');
    return incoming;
  }

  readonly intercept: ServerInterceptor = ({ path }, call) => {
    let incoming: GrpcIncoming | undefined;
    let release: Release | undefined;
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const received = () => {
      isOver = true;
      clearTimeout(timer);
      release?.();
    };
    const onReceiveMetadata = (metadata: Metadata, next: (metadata: Metadata) => void) => {
      const attempt = (incoming = new GrpcIncoming(path, call.getPeer(), metadata, this.peers));
      const refuse = (error: unknown) => call.sendStatus(grpcStatusOf(this.refusals.of(error, attempt)));
      this.calls.set(metadata, attempt);
      this.turnOf(attempt, path).then((turn) => {
        if (isOver) return turn();
        release = turn;
        timer = setTimeout(() => refuse(badRequest('the request was not sent in time')), TIMEOUT_MS);
        next(metadata);
      }, refuse);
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

  private async turnOf(incoming: GrpcIncoming, path: string): Promise<Release> {
    // Health and reflection ignore credentials.
    const share = path.startsWith(OWN_SERVICES)
      ? await this.pipeline.shareOf(incoming)
      : shareOfAddress(incoming.address);
    const limiter = isAnonymous(share) ? this.anonymous : this.known;
    return limiter.tryAcquire(share) ?? limiter.acquire(share, { signal: incoming.signal });
  }
}
