import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type { Exchange } from './exchange.js';

export const hasBody = ({ headers }: IncomingMessage) =>
  headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;

interface Body {
  body?: Buffer | Readable;
  headers?: OutgoingHttpHeaders;
}

/**
 * A body to send on, and the header that says where it ends. Call it right after the request has been authorized.
 * What arrives later is checked again, or a caller could hold back a write's last byte until after a revocation.
 */
export function outgoingBody(source: Buffer | IncomingMessage | undefined, exchange: Exchange): Body {
  if (!source) return {};
  if (Buffer.isBuffer(source)) return { body: source, headers: { 'content-length': source.length } };
  if (source.complete) return outgoingBody((source.read() as Buffer | null) ?? Buffer.alloc(0), exchange);

  const length = source.headers['content-length'];
  const body = exchange.checkedStream({ checksEnd: !length });
  // The rest is dropped, so that the client can read an early response.
  exchange.onEnd(() => source.unpipe(body).resume());
  // Without either header, Node.js would send the body of a GET or a DELETE as if it were the next request.
  const headers = length ? { 'content-length': length } : { 'transfer-encoding': 'chunked' };
  return { body: source.pipe(body), headers };
}
