export * from './nats/nats-server.js';
export * from './nats/program.js';
export * from './ports.js';
export * from './postgres/packaged-programs.js';
export * from './postgres/postgres-server.js';
export * from './postgres/programs.js';
export * from './processes/pid-file.js';
export type { EmbeddedServer } from './processes/supervisor.js';
export * from './processes/find-program.js';
