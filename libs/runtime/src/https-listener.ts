import type { ServerOptions } from 'node:https';
import { Server, type SecureContextOptions } from 'node:tls';
import type { DynamicModule, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import { type Settings, StartError } from '@postern/settings';
import { shareHandshakes } from './limits/handshakes.js';

/** A service's public listener. */
export interface HttpsListener {
  port: number;
  certificate: {
    first(): Promise<SecureContextOptions>;
    /** Returns what stops it. */
    keepFresh(onRenewed: (pair: SecureContextOptions) => void): () => void;
  };
  /** Such as the authorities of client certificates. */
  tls?: ServerOptions;
  bodyLimit?: number;
  /** Answers a request whose URL the router cannot decode. */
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
    https: { ...listener.tls, ...(await listener.certificate.first()) },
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
  if (server instanceof Server) shareHandshakes(server);

  async function listen(): Promise<void> {
    await app.listen(listener.port, settings.host).catch((cause: unknown) => {
      const why = cause instanceof Error ? cause.message : String(cause);
      throw new StartError(`cannot listen on port ${listener.port}: ${why}`, { cause });
    });
    const stopRenewing = listener.certificate.keepFresh((pair) => {
      if (server instanceof Server) server.setSecureContext({ ...listener.tls, ...pair });
    });
    server.once('close', stopRenewing);
  }
  return { app, listen };
}
