import type { IncomingMessage } from 'node:http';
import { unavailable } from '@postern/api';

/** A cluster's response in chunks of more than `minBytes`, and a last one that may be empty. Throws 503 if it breaks off. */
export async function* chunksOf(message: IncomingMessage, minBytes: number) {
  let gathered: Buffer[] = [];
  let length = 0;
  try {
    for await (const part of message as AsyncIterable<Buffer>) {
      gathered.push(part);
      if ((length += part.length) <= minBytes) continue;
      const bytes = Buffer.concat(gathered);
      [gathered, length] = [[], 0];
      yield { bytes, isLast: false };
    }
  } catch {
    throw unavailable("the cluster's response broke off");
  }
  yield { bytes: Buffer.concat(gathered), isLast: true };
}

/** The whole body of a cluster's response. Throws 503 if it is larger, or breaks off. */
export async function readBody(message: IncomingMessage, maxBytes: number): Promise<Buffer> {
  for await (const { bytes, isLast } of chunksOf(message, maxBytes)) {
    if (!isLast) break;
    return bytes;
  }
  throw unavailable(`the cluster's response is larger than ${maxBytes} bytes`);
}
