// What runs inside each of the DecoderPool's threads.
import { parentPort } from 'node:worker_threads';
import { decodeBody, isStatusError } from '@postern/api';
import type { DecodeRequest, DecodeResult } from './decoder-pool.js';

function decode({ contentType, bytes }: DecodeRequest): DecodeResult {
  try {
    const body = decodeBody(contentType, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    // As text: cloning a large value back would cost the gateway as much as parsing it.
    return body === undefined ? {} : { json: new TextEncoder().encode(JSON.stringify(body)) };
  } catch (error) {
    if (!isStatusError(error)) throw error;
    return { failure: { reason: error.reason, message: error.message } };
  }
}

parentPort?.on('message', (encoded: DecodeRequest) => parentPort?.postMessage(decode(encoded)));
