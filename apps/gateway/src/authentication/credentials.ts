import type { IncomingMessage } from 'node:http';
import { StatusError } from '@postern/api';
import { certificateOf, type ClientCertificate } from './client-certificate.js';
import { impersonationOf, type Impersonation } from './impersonation.js';

/** What a request presents. None of it has been checked against the log yet. */
export interface Credentials {
  token?: string;
  certificate?: ClientCertificate;
  impersonation?: Impersonation;
}

/** A browser cannot set headers on a WebSocket, so it offers its token as a subprotocol. */
export const TOKEN_PROTOCOL = 'base64url.bearer.authorization.k8s.io.';

export const unauthorized = () => new StatusError('Unauthorized', 'Unauthorized');

export function credentialsOf(request: IncomingMessage): Credentials {
  const { authorization, upgrade, 'sec-websocket-protocol': protocols } = request.headers;
  return {
    token: bearerTokenOf(authorization) ?? (upgrade && protocols ? tokenAmong(protocols) : undefined),
    certificate: certificateOf(request.socket),
    impersonation: impersonationOf(Object.keys(request.headers), (name) => request.headersDistinct[name]),
  };
}

/** Any other kind of `Authorization` is refused, so that a mistake never passes as anonymous. */
export function bearerTokenOf(authorization: string | undefined): string | undefined {
  if (!authorization) return undefined;
  const token = /^bearer +(\S+)$/i.exec(authorization)?.[1];
  if (!token) throw unauthorized();
  return token;
}

function tokenAmong(protocols: string): string | undefined {
  const [offer, ...more] = protocols
    .split(',')
    .map((protocol) => protocol.trim())
    .filter((protocol) => protocol.startsWith(TOKEN_PROTOCOL));
  if (more.length > 0) throw unauthorized();
  return offer && Buffer.from(offer.slice(TOKEN_PROTOCOL.length), 'base64url').toString();
}
