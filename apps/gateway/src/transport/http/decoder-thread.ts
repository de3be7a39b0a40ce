// What runs inside each of the DecoderPool's threads.
import { parentPort } from 'node:worker_threads';
import { decodeBody, DuplicateFields, isStatusError } from '@postern/api';
import type { DecodeRequest, DecodeResult } from './decoder-pool.js';

function decode({ contentType, bytes }: DecodeRequest): DecodeResult {
  try {
    const duplicates = new DuplicateFields();
    const body = decodeBody(
      contentType,
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
      duplicates,
    );
    if (body === undefined) return {};
    // As text: cloning a large value back would cost the gateway as much as parsing it.
    return { json: new TextEncoder().encode(JSON.stringify(body)), duplicateFields: duplicates.paths };
  } catch (error) {
    if (!isStatusError(error)) throw error;
    return { failure: { reason: error.reason, message: error.message } };
  }
}

parentPort?.on('message', (encoded: DecodeRequest) => parentPort?.postMessage(decode(encoded)));
