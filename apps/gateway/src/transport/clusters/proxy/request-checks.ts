import type { IncomingMessage } from 'node:http';
import { badRequest, StatusError } from '@postern/api';
import type { Credentials } from '../../../authentication/credentials.js';
import { hasBody } from '../../../dispatch/clusters/request-body.js';

/** Any other, such as h2c, could carry further requests that Postern has not seen. */
const PROTOCOLS = ['websocket', 'spdy/3.1'];

export function checkUpgrade(request: IncomingMessage): void {
  if (!PROTOCOLS.includes(request.headers.upgrade?.toLowerCase() ?? ''))
    throw badRequest('a connection can only be upgraded to websocket or SPDY/3.1');
  if (hasBody(request)) throw badRequest('a request that upgrades its connection must have no body');
}

/** A browser presents a client certificate whichever page asks. */
export function checkOrigin({ headers }: IncomingMessage, { token, certificate }: Credentials): void {
  if (token !== undefined || !certificate) return;
  const { origin, host, 'sec-fetch-site': site = 'none' } = headers;
  const isOwn = origin ? URL.parse(origin)?.host === host : site === 'none' || site === 'same-origin';
  if (!isOwn) throw new StatusError('Forbidden', 'a page of another origin must send a token');
}
