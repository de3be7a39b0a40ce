import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { logVerbosity, Server, ServerCredentials, setLogVerbosity } from '@grpc/grpc-js';
import type { ServiceDefinition } from '@grpc/grpc-js';
import { load } from '@grpc/proto-loader';
import { LIMITS } from '@postern/api';
import type { HandlerDiscovery } from '@postern/runtime';
import { HealthImplementation } from 'grpc-health-check';
import { anonymousBodyTooLarge, SMALL_BODY_BYTES } from '../../request/body-limits.js';
import type { CostEstimator } from '../pipeline/cost-estimator.js';
import type { ErrorReporter } from '../pipeline/error-reporter.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { withRequests, type EncodedMessage } from './encoded-message.js';
import type { Peers } from './grpc-request.js';
import { HandlerFactory } from './handler-factory.js';
import { InboundLimiter } from './inbound-limiter.js';
import { reflection } from './reflection.js';

/** The build puts it beside the bundle. */
const PROTO = fileURLToPath(new URL('proto/postern/v1/postern.proto', import.meta.url));
const HEALTH_INTERVAL_MS = 2_000;
const SHUTDOWN_GRACE_MS = 1_000;
const KEEPALIVE_MS = 60_000;
const MAX_CONCURRENT_STREAMS = 1_000;

interface GrpcDependencies {
  discovery: HandlerDiscovery;
  pipeline: Pipeline;
  costs: CostEstimator;
  errors: ErrorReporter;
  peers: Peers;
  /** The server is healthy while this resolves. */
  probe: () => Promise<void>;
}

export interface GrpcServer {
  accept(socket: Socket): void;
  close(): Promise<void>;
}

/** For health and reflection, which anyone may call and whose requests are names. */
function forSmallRequests(server: Server): Pick<Server, 'addService'> {
  const decodeSmall = (request: EncodedMessage<unknown>) => {
    if (request.bytes.length > SMALL_BODY_BYTES) throw anonymousBodyTooLarge();
    return request.decode();
  };
  return { addService: (service, methods) => server.addService(withRequests(service, decodeSmall), methods) };
}

/** Serves gRPC on connections whose TLS handshake is done. */
export async function startGrpcServer(dependencies: GrpcDependencies): Promise<GrpcServer> {
  const { discovery, pipeline, costs, errors, peers, probe } = dependencies;
  const inbound = new InboundLimiter(pipeline, errors, peers);
  // The library would print a malformed header, which may hold a token.
  setLogVerbosity(logVerbosity.NONE);
  const definition = await load(PROTO, { longs: Number, defaults: true });
  const server = new Server({
    'grpc.max_receive_message_length': LIMITS.bodyBytes,
    'grpc.max_concurrent_streams': MAX_CONCURRENT_STREAMS,
    'grpc.keepalive_time_ms': KEEPALIVE_MS,
    'grpc.enable_channelz': 0,
    interceptors: [inbound.intercept],
  });
  const services = new HandlerFactory(pipeline, costs, errors, inbound).services(discovery);
  for (const [name, methods] of Object.entries(services))
    server.addService(
      withRequests(definition[name] as ServiceDefinition, (request) => request),
      methods,
    );
  (await reflection()).addToServer(forSmallRequests(server));

  const health = new HealthImplementation();
  health.addToServer(forSmallRequests(server));
  let wasServing: boolean | undefined;
  const checkHealth = async () => {
    const serving = await probe().then(
      () => true,
      () => false,
    );
    if (serving === wasServing) return;
    wasServing = serving;
    for (const name of ['', ...Object.keys(services)])
      health.setStatus(name, serving ? 'SERVING' : 'NOT_SERVING');
  };
  await checkHealth();
  const timer = setInterval(() => void checkHealth(), HEALTH_INTERVAL_MS).unref();

  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  return {
    accept: (socket) => injector.injectConnection(socket),
    async close() {
      clearInterval(timer);
      await Promise.race([new Promise((resolve) => server.tryShutdown(resolve)), sleep(SHUTDOWN_GRACE_MS)]);
      server.forceShutdown();
    },
  };
}
