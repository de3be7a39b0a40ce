import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import {
  logVerbosity,
  Server,
  ServerCredentials,
  setLogVerbosity,
  type ServiceDefinition,
  type UntypedServiceImplementation,
} from '@grpc/grpc-js';
import { load } from '@grpc/proto-loader';
import { LIMITS } from '@postern/api';
import { HealthImplementation } from 'grpc-health-check';
import type { AccessCalls } from './access-calls.js';
import type { EventCalls } from './event-calls.js';
import type { Handlers } from './handlers.js';
import type { ProjectCalls } from './project-calls.js';
import { reflection } from './reflection.js';
import type { RoleCalls } from './role-calls.js';

/** The build puts it beside the bundle. */
const PROTO = fileURLToPath(new URL('proto/postern/v1/postern.proto', import.meta.url));
const HEALTH_INTERVAL_MS = 2_000;
const SHUTDOWN_GRACE_MS = 1_000;
const KEEPALIVE_MS = 60_000;
const MAX_CONCURRENT_STREAMS = 1_000;

export interface Calls {
  access: AccessCalls;
  projects: ProjectCalls;
  roles: RoleCalls;
  events: EventCalls;
}

export interface GrpcServer {
  accept(socket: Socket): void;
  close(): Promise<void>;
}

function servicesOf(handlers: Handlers, { access, projects, roles, events }: Calls) {
  return {
    'postern.v1.AccessService': {
      Check: handlers.unary(access.check.bind(access)),
      BatchCheck: handlers.unary(access.batchCheck.bind(access)),
      WhoCan: handlers.unary(access.whoCan.bind(access)),
      ReviewToken: handlers.unary(access.reviewToken.bind(access)),
      WhoAmI: handlers.unary(access.whoAmI.bind(access)),
    },
    'postern.v1.ProjectService': {
      CreateProject: handlers.unary(projects.createProject.bind(projects)),
      ListProjects: handlers.unary(projects.listProjects.bind(projects)),
      DeleteProject: handlers.unary(projects.deleteProject.bind(projects)),
    },
    'postern.v1.RoleService': {
      GrantRole: handlers.unary(roles.grantRole.bind(roles)),
      RevokeRole: handlers.unary(roles.revokeRole.bind(roles)),
    },
    'postern.v1.EventService': { WatchEvents: handlers.stream(events.watchEvents.bind(events)) },
  } satisfies Record<string, UntypedServiceImplementation>;
}

/** Speaks gRPC on connections whose TLS handshake is done. It counts as healthy while `probe` resolves. */
export async function startGrpcServer(
  handlers: Handlers,
  calls: Calls,
  probe: () => Promise<void>,
): Promise<GrpcServer> {
  // The library would print a malformed header, which may hold a token.
  setLogVerbosity(logVerbosity.NONE);
  const definition = await load(PROTO, { longs: Number, defaults: true });
  const server = new Server({
    'grpc.max_receive_message_length': LIMITS.bodyBytes,
    'grpc.max_concurrent_streams': MAX_CONCURRENT_STREAMS,
    'grpc.keepalive_time_ms': KEEPALIVE_MS,
    'grpc.enable_channelz': 0,
  });
  const services = servicesOf(handlers, calls);
  for (const [name, methods] of Object.entries(services))
    server.addService(definition[name] as ServiceDefinition, methods);
  (await reflection()).addToServer(server);

  const health = new HealthImplementation();
  health.addToServer(server);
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
