export * from './failures.js';
export type { HttpsListener } from './https-listener.js';
export { createLogger, LOGGER, type Logger } from './logging.js';
export * from './messaging/answers.js';
export * from './messaging/nats-link.js';
export * from './messaging/services.js';
export * from './readiness.js';
export { SERVICE_NAME, type ServiceName } from './runtime.module.js';
export * from './start-service.js';
