import type { IncomingMessage } from 'node:http';
import { LIMITS, StatusError } from '@postern/api';

const NO_BYTES = Buffer.alloc(0);

export const bodyTooLarge = () =>
  new StatusError('RequestEntityTooLarge', `the body is larger than ${LIMITS.bodyBytes} bytes`);

/** Never settles if the client goes away first, since there is then no one to answer. */
export function readBody(request: IncomingMessage): Promise<Buffer> | Buffer {
  if (request.method === 'GET' || request.method === 'HEAD') return NO_BYTES;
  if (Number(request.headers['content-length']) > LIMITS.bodyBytes) throw bodyTooLarge();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    request.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length <= LIMITS.bodyBytes) chunks.push(chunk);
      else reject(bodyTooLarge());
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
  });
}
