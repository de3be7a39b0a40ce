import type { IncomingMessage } from 'node:http';
import { isStatusError, unavailable } from '@postern/api';

/** The whole body of a cluster's response. Throws 503 if it is larger, or breaks off. */
export async function readBody(message: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of message as AsyncIterable<Buffer>) {
      length += chunk.length;
      if (length > maxBytes) throw unavailable(`the cluster's response is larger than ${maxBytes} bytes`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw isStatusError(error) ? error : unavailable("the cluster's response broke off");
  }
  return Buffer.concat(chunks);
}
