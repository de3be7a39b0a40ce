import { AccessCalls } from './access-calls.js';
import { EventCalls } from './event-calls.js';
import { GrpcListener } from './grpc-listener.js';
import { ProjectCalls } from './project-calls.js';
import { RoleCalls } from './role-calls.js';

export const GRPC_PROVIDERS = [AccessCalls, EventCalls, GrpcListener, ProjectCalls, RoleCalls];
