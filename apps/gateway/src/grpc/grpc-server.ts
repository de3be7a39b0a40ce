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
import {
  LIMITS,
  LocalResourceAccessReview,
  Project,
  ProjectRequest,
  RoleBinding,
  type Verb,
} from '@postern/api';
import { HealthImplementation } from 'grpc-health-check';
import { anonymousBodyTooLarge, SMALL_BODY_BYTES } from '../bodies/body-limits.js';
import { targetFor } from '../requests/api-request.js';
import type { AccessCalls } from './access-calls.js';
import { withRequests, type Encoded } from './encoded.js';
import type { EventCalls } from './event-calls.js';
import type { Handlers } from './handlers.js';
import type { ProjectCalls } from './project-calls.js';
import type { Receiving } from './receiving.js';
import { reflection } from './reflection.js';
import type { RoleCalls } from './role-calls.js';
import type { GrantMessage } from './role-grant.js';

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

const bindingsIn =
  (verb: Verb) =>
  ({ scope }: GrantMessage) => ({ ...targetFor(RoleBinding, verb), namespace: scope?.project });

function servicesOf(handlers: Handlers, { access, projects, roles, events }: Calls) {
  return {
    'postern.v1.AccessService': {
      Check: handlers.review(access.check.bind(access)),
      BatchCheck: handlers.batch(access.batchCheck.bind(access)),
      WhoCan: handlers.unary(access.whoCan.bind(access), ({ action }) => ({
        ...targetFor(LocalResourceAccessReview, 'create'),
        namespace: action?.project,
      })),
      ReviewToken: handlers.review(access.reviewToken.bind(access)),
      WhoAmI: handlers.review(access.whoAmI.bind(access)),
    },
    'postern.v1.ProjectService': {
      CreateProject: handlers.unary(projects.createProject.bind(projects), () =>
        targetFor(ProjectRequest, 'create'),
      ),
      ListProjects: handlers.unary(projects.listProjects.bind(projects), ({ pageToken }) => ({
        ...targetFor(Project, 'list'),
        continue: pageToken,
      })),
      DeleteProject: handlers.unary(projects.deleteProject.bind(projects), ({ name }) => ({
        ...targetFor(Project, 'delete'),
        name,
      })),
    },
    'postern.v1.RoleService': {
      GrantRole: handlers.unary(roles.grantRole.bind(roles), bindingsIn('create')),
      RevokeRole: handlers.unary(roles.revokeRole.bind(roles), bindingsIn('delete')),
    },
    'postern.v1.EventService': { WatchEvents: handlers.stream(events.watchEvents.bind(events)) },
  } satisfies Record<string, UntypedServiceImplementation>;
}

/** For health and reflection, which anyone may call and whose requests are names. */
function forSmallRequests(server: Server): Pick<Server, 'addService'> {
  const decodeSmall = (request: Encoded<unknown>) => {
    if (request.bytes.length > SMALL_BODY_BYTES) throw anonymousBodyTooLarge();
    return request.decode();
  };
  return { addService: (service, methods) => server.addService(withRequests(service, decodeSmall), methods) };
}

/** Speaks gRPC on connections whose TLS handshake is done. It counts as healthy while `probe` resolves. */
export async function startGrpcServer(
  handlers: Handlers,
  receiving: Receiving,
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
    interceptors: [receiving.intercept],
  });
  const services = servicesOf(handlers, calls);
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
