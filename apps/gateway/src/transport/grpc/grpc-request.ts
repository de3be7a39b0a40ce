import type { Metadata } from '@grpc/grpc-js';
import type { ClientCertificate } from '../../authentication/client-certificate.js';
import { bearerTokenOf, type Credentials } from '../../authentication/credentials.js';
import { impersonationOf } from '../../authentication/impersonation.js';
import { connectionClosed, IncomingRequest } from '../pipeline/incoming-request.js';

/** What the listener knows of its connections. */
export interface Peers {
  certificateOf(peer: string): ClientCertificate | undefined;
  clientAddress(peerAddress: string, forwardedFor: string): string;
}

export class GrpcRequest extends IncomingRequest {
  private presented: Credentials | undefined;
  private controller: AbortController | undefined;
  private closed = false;

  constructor(
    private readonly path: string,
    private readonly peer: string,
    private readonly metadata: Metadata,
    private readonly peers: Peers,
  ) {
    super();
  }

  get action(): string {
    return `gRPC ${this.path}`;
  }

  get address(): string {
    return this.peers.clientAddress(
      this.peer.replace(/:\d+$/, ''),
      this.metadata.get('x-forwarded-for').join(','),
    );
  }

  get credentials(): Credentials {
    const { metadata } = this;
    // HTTP/2 in Node.js delivers repeated headers as one, joined by commas.
    const valuesOf = (name: string) =>
      metadata
        .get(name)
        .flatMap((value) => (name === 'impersonate-user' ? String(value) : String(value).split(', ')));
    return (this.presented ??= {
      token: bearerTokenOf(metadata.get('authorization')[0]?.toString()),
      certificate: this.peers.certificateOf(this.peer),
      impersonation: impersonationOf(Object.keys(metadata.getMap()), valuesOf),
    });
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.closed) this.close();
    return this.controller.signal;
  }

  /** The stream has closed, whichever side closed it. */
  close(): void {
    this.closed = true;
    this.controller?.abort(CLOSED);
  }
}

const CLOSED = connectionClosed();
