import type { FastifyRequest } from 'fastify';
import { credentialsOf, type Credentials } from '../authentication/credentials.js';
import type { Incoming } from '../requests/call.js';
import { newRequestId } from '../requests/request-id.js';
import { closingOf } from './closing.js';

/** For a log: without the query, which may hold a secret. */
export const loggedAction = (method: string, url: string) => `${method} ${url.replace(/\?.*/s, '')}`;

/** Each part is worked out when it is needed, and a review needs few. */
export class HttpIncoming implements Incoming {
  readonly requestId = newRequestId();
  caller: Incoming['caller'];
  share: Incoming['share'];
  private presented: Credentials | undefined;

  constructor(readonly request: FastifyRequest) {}

  get action(): string {
    return loggedAction(this.request.method, this.request.url);
  }

  get address(): string {
    return this.request.ip;
  }

  get credentials(): Credentials {
    return (this.presented ??= credentialsOf(this.request.raw));
  }

  /** For an endpoint that takes them from elsewhere than the API does. */
  set credentials(credentials: Credentials) {
    this.presented = credentials;
  }

  get signal(): AbortSignal {
    return closingOf(this.request.raw.socket);
  }
}

const ofControllers = new WeakMap<FastifyRequest, HttpIncoming>();

/** A request to a controller. The filter that writes a refusal's audit line gets the same one. */
export function incomingOf(request: FastifyRequest): HttpIncoming {
  const incoming = ofControllers.get(request) ?? new HttpIncoming(request);
  ofControllers.set(request, incoming);
  return incoming;
}
