import { once } from 'node:events';
import { createServer, type Server, type TLSSocket } from 'node:tls';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { EventStore } from '@postern/event-store';
import { keepCertificateFresh, servingCertificate } from '@postern/pki';
import { LOGGER, shareHandshakes, type Logger } from '@postern/runtime';
import { SETTINGS, StartError, type Settings } from '@postern/settings';
import { certificateOf, clientAuthorities } from '../authentication/client-certificate.js';
import { unauthorized } from '../authentication/credentials.js';
import { Costs } from '../requests/costs.js';
import { Pipeline } from '../requests/pipeline.js';
import { Refusals } from '../requests/refusals.js';
import { AccessCalls } from './access-calls.js';
import { clientAddresses } from './client-address.js';
import { EventCalls } from './event-calls.js';
import type { GrpcServer } from './grpc-server.js';
import { ProjectCalls } from './project-calls.js';
import { RoleCalls } from './role-calls.js';

/**
 * The gRPC port. TLS ends here rather than in grpc-js, which would pass off a caller with an untrusted certificate
 * as one without any. It also lets the library wait for the first connection before it is loaded.
 */
@Injectable()
export class GrpcListener implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly byPeer = new Map<string, TLSSocket>();
  private listener: Server | undefined;
  private server: Promise<GrpcServer> | undefined;
  private stopRenewing: (() => void) | undefined;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
    private readonly store: EventStore,
    private readonly pipeline: Pipeline,
    private readonly costs: Costs,
    private readonly refusals: Refusals,
    private readonly access: AccessCalls,
    private readonly projects: ProjectCalls,
    private readonly roles: RoleCalls,
    private readonly events: EventCalls,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { settings } = this;
    const ca = await clientAuthorities(settings);
    const tls = { ca, requestCert: true, rejectUnauthorized: false, ALPNProtocols: ['h2'], noDelay: true };
    const listener = createServer(
      { ...tls, ...(await servingCertificate(settings)) },
      (socket) => void this.accept(socket),
    );
    shareHandshakes(listener);
    await once(listener.listen(settings.grpcPort, settings.host), 'listening').catch((cause: unknown) => {
      const why = cause instanceof Error ? cause.message : String(cause);
      throw new StartError(`cannot listen on port ${settings.grpcPort}: ${why}`, { cause });
    });
    this.listener = listener;
    this.stopRenewing = keepCertificateFresh(settings, (pair) => listener.setSecureContext({ ca, ...pair }));
  }

  async onModuleDestroy(): Promise<void> {
    this.stopRenewing?.();
    this.listener?.close();
    await this.server?.then((server) => server.close()).catch(() => undefined);
    for (const socket of this.byPeer.values()) socket.destroy();
  }

  private async accept(socket: TLSSocket): Promise<void> {
    socket.on('error', () => socket.destroy());
    const peer = `${socket.remoteAddress ?? ''}:${socket.remotePort ?? ''}`;
    // A call is traced to its certificate by this address, so no two connections may share it.
    if (this.byPeer.has(peer)) return void socket.destroy();
    this.byPeer.set(peer, socket);
    socket.once('close', () => this.byPeer.delete(peer));
    try {
      const server = await (this.server ??= this.start());
      if (!socket.destroyed) server.accept(socket);
    } catch (err) {
      this.logger.error({ err }, 'could not serve a gRPC connection');
      socket.destroy();
    }
  }

  private async start(): Promise<GrpcServer> {
    const [{ startGrpcServer }, { Handlers }, { Receiving }] = await Promise.all([
      import('./grpc-server.js'),
      import('./handlers.js'),
      import('./receiving.js'),
    ]);
    const receiving = new Receiving(this.pipeline, this.refusals, {
      clientAddress: clientAddresses(this.settings.trustedProxies),
      certificateOf: (peer) => {
        const socket = this.byPeer.get(peer);
        if (!socket) throw unauthorized();
        return certificateOf(socket);
      },
    });
    const handlers = new Handlers(this.pipeline, this.costs, this.refusals, receiving);
    const { access, projects, roles, events } = this;
    return startGrpcServer(handlers, receiving, { access, projects, roles, events }, () =>
      this.store.barrier(),
    );
  }
}
