import type { ServerOptions } from 'node:https';
import { Server, type SecureContextOptions } from 'node:tls';
import type { DynamicModule, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { throttleHandshakes } from '@postern/flow-control';
import { type Settings, StartError } from '@postern/settings';
import type { FastifyReply } from 'fastify';

/** A service's public listener. */
export interface HttpsListener {
  port: number;
  certificate: {
    load(): Promise<SecureContextOptions>;
    /** Returns a function that stops the renewal. */
    keepRenewed(onRenewed: (pair: SecureContextOptions) => void): () => void;
  };
  /** Such as the authorities of client certificates. */
  tls?: ServerOptions;
  bodyLimit?: number;
  /** Responds to a request whose URL the router cannot decode. */
  onBadUrl?: (reply: FastifyReply) => void;
  /** Registers Fastify's plugins, before Nest adds the controllers' routes. */
  setUp?(app: NestFastifyApplication): Promise<void> | void;
}

const REQUEST_TIMEOUT_MS = 60_000;

export async function createHttpsApplication(
  root: DynamicModule,
  listener: HttpsListener,
  settings: Settings,
  options: NestApplicationOptions,
) {
  const { onBadUrl } = listener;
  const adapter = new FastifyAdapter({
    https: { ...listener.tls, ...(await listener.certificate.load()) },
    bodyLimit: listener.bodyLimit,
    frameworkErrors:
      onBadUrl && ((_error: unknown, _request: unknown, reply: FastifyReply) => onBadUrl(reply)),
    trustProxy: settings.trustedProxies,
    requestTimeout: REQUEST_TIMEOUT_MS,
    // No service has Express-style middleware, and its runner would cost every request.
    skipMiddie: true,
  });
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    ...options,
    bodyParser: false,
  });
  await listener.setUp?.(app);
  const { server } = adapter.getInstance();
  if (server instanceof Server) {
    throttleHandshakes(server);
    // Node.js remembers an address once it has been read. An audit entry may need it after the client has hung up.
    server.on('secureConnection', (socket) => socket.remoteAddress);
  }

  async function listen(): Promise<void> {
    await app.listen(listener.port, settings.host).catch((cause: unknown) => {
      const why = cause instanceof Error ? cause.message : String(cause);
      throw new StartError(`cannot listen on port ${listener.port}: ${why}`, { cause });
    });
    const stopRenewing = listener.certificate.keepRenewed((pair) => {
      if (server instanceof Server) server.setSecureContext({ ...listener.tls, ...pair });
    });
    server.once('close', stopRenewing);
  }
  return { app, listen };
}
