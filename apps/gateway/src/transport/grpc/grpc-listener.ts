import { once } from 'node:events';
import { createServer, type Server, type TLSSocket } from 'node:tls';
import { Injectable, type OnApplicationBootstrap, type BeforeApplicationShutdown } from '@nestjs/common';
import { EventStore } from '@postern/event-store';
import { throttleHandshakes } from '@postern/flow-control';
import { keepCertificateRenewed, servingCertificate } from '@postern/pki';
import { HandlerDiscovery, Logger } from '@postern/runtime';
import { Settings, StartError } from '@postern/settings';
import { certificateOf, clientAuthorities } from '../../authentication/client-certificate.js';
import { unauthorized } from '../../authentication/credentials.js';
import { CostEstimator } from '../pipeline/cost-estimator.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { clientAddresses } from './client-address.js';
import type { Peers } from './grpc-request.js';
import type { GrpcServer } from './grpc-server.js';

/**
 * The gRPC port. TLS ends here rather than in grpc-js, which would treat a caller with an untrusted certificate
 * as one without any. This way the library is also not loaded until the first connection.
 */
@Injectable()
export class GrpcListener implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly byPeer = new Map<string, TLSSocket>();
  private listener: Server | undefined;
  private server: Promise<GrpcServer> | undefined;
  private stopRenewing: (() => void) | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly logger: Logger,
    private readonly store: EventStore,
    private readonly pipeline: Pipeline,
    private readonly costs: CostEstimator,
    private readonly errors: ErrorReporter,
    private readonly discovery: HandlerDiscovery,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { settings } = this;
    const ca = await clientAuthorities(settings);
    const tls = { ca, requestCert: true, rejectUnauthorized: false, ALPNProtocols: ['h2'], noDelay: true };
    const listener = createServer(
      { ...tls, ...(await servingCertificate(settings)) },
      (socket) => void this.accept(socket),
    );
    throttleHandshakes(listener);
    await once(listener.listen(settings.grpcPort, settings.host), 'listening').catch((cause: unknown) => {
      const why = cause instanceof Error ? cause.message : String(cause);
      throw new StartError(`cannot listen on port ${settings.grpcPort}: ${why}`, { cause });
    });
    this.listener = listener;
    this.stopRenewing = keepCertificateRenewed(settings, (pair) =>
      listener.setSecureContext({ ca, ...pair }),
    );
  }

  /** This runs after the change feed has ended the streams, so that each gets its status. */
  async beforeApplicationShutdown(): Promise<void> {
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
    const { startGrpcServer } = await import('./grpc-server.js');
    const peers: Peers = {
      clientAddress: clientAddresses(this.settings.trustedProxies),
      certificateOf: (peer) => {
        const socket = this.byPeer.get(peer);
        if (!socket) throw unauthorized();
        return certificateOf(socket);
      },
    };
    const { discovery, pipeline, costs, errors, store } = this;
    return startGrpcServer({ discovery, pipeline, costs, errors, peers, probe: () => store.barrier() });
  }
}
