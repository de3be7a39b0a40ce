import type { INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Transport, type NatsOptions } from '@nestjs/microservices';
import { createHttpsApplication, type HttpsListener } from './https-listener.js';
import { createLogger, loggerForNest } from './logging.js';
import { natsOptions } from './messaging/nats-options.js';
import { replySerializer } from './messaging/packets.js';
import { Readiness } from './readiness.js';
import { RuntimeModule, type ServiceName } from './runtime.module.js';
import type { Settings } from '@postern/settings';

/** A service's root module. One with a public listener describes it in a static method. */
type ServiceModule = Type & { listener?(settings: Settings): Promise<HttpsListener> | HttpsListener };

export interface RunningService {
  /** What keeps it from being ready now. */
  failingChecks(): Promise<string[]>;
  stop(): Promise<void>;
}

/** How long requests that have already arrived may take to finish, once a service is told to stop. */
const GRACE_MS = 300;

export async function startService(service: {
  name: ServiceName;
  module: ServiceModule;
  settings: Settings;
}): Promise<RunningService> {
  const { name, module, settings } = service;
  const logger = createLogger(name, settings);
  const nats = await natsOptions(name, settings);
  const root = RuntimeModule.forService(module, { name, settings, logger, nats });
  const options = { logger: loggerForNest(logger), abortOnError: false };
  const transport: NatsOptions = {
    transport: Transport.NATS,
    options: {
      ...nats,
      queue: name,
      serializer: replySerializer,
      waitOnFirstConnect: true,
      gracefulShutdown: true,
      gracePeriod: GRACE_MS,
    },
  };

  const listener = await module.listener?.(settings);
  if (!listener) {
    const app = await NestFactory.createMicroservice(root, { ...options, ...transport });
    return run(app, () => app.listen());
  }
  const { app, listen } = await createHttpsApplication(root, listener, settings, options);
  // The gateway handles no message, so it can start, and decide, while NATS is down.
  if (name !== 'gateway') app.connectMicroservice(transport);
  return run(app, async () => {
    await app.init();
    await app.startAllMicroservices();
    await listen();
  });
}

async function run(app: INestApplicationContext, start: () => Promise<unknown>): Promise<RunningService> {
  try {
    await start();
  } catch (error) {
    // The first failure is the one to report.
    await app.close().catch(() => undefined);
    throw error;
  }
  const readiness = app.get(Readiness);
  return { failingChecks: () => readiness.failingChecks(), stop: () => app.close() };
}
