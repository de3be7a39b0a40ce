import type { FastifyRequest } from 'fastify';
import { credentialsOf, type Credentials } from '../../authentication/credentials.js';
import { IncomingRequest } from '../pipeline/incoming-request.js';
import { closeSignalOf } from './connection.js';

/** For a log: without the query, which may hold a secret. */
export const loggedAction = (method: string, url: string) => `${method} ${url.replace(/\?.*/s, '')}`;

export class HttpRequest extends IncomingRequest {
  private presented: Credentials | undefined;

  constructor(readonly request: FastifyRequest) {
    super();
  }

  get action(): string {
    return loggedAction(this.request.method, this.request.url);
  }

  get address(): string {
    return this.request.ip;
  }

  get credentials(): Credentials {
    return (this.presented ??= credentialsOf(this.request.raw));
  }

  /** For an endpoint that reads them from another place than the API does. */
  set credentials(credentials: Credentials) {
    this.presented = credentials;
  }

  get signal(): AbortSignal {
    return closeSignalOf(this.request.raw.socket);
  }
}

const ofControllers = new WeakMap<FastifyRequest, HttpRequest>();

/** A request to a controller. The exception filter gets the same one for its audit line. */
export function incomingOf(request: FastifyRequest): HttpRequest {
  const incoming = ofControllers.get(request) ?? new HttpRequest(request);
  ofControllers.set(request, incoming);
  return incoming;
}
