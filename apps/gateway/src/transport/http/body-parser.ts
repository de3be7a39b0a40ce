import { Injectable } from '@nestjs/common';
import { decodeBody, DuplicateFields, LIMITS } from '@postern/api';
import { StartThrottle, type Release } from '@postern/flow-control';
import { anonymousBodyTooLarge, bodyTooLarge, SMALL_BODY_BYTES } from '../../request/body-limits.js';
import { ShareLimiter } from '../../request/share-limiter.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { isAnonymous } from '../pipeline/share.js';
import { BodyReader } from './body-reader.js';
import { unlessAborted } from './connection.js';
import { DecoderPool, type DecodeRequest } from './decoder-pool.js';
import type { HttpRequest } from './http-request.js';

const MiB = 1024 * 1024;
/** Up to this size, JSON is decoded in about a millisecond. */
const QUICK_JSON_BYTES = 64 * 1024;

export interface Body {
  /** In bytes, as JSON if it has been decoded in a thread. */
  length: number;
  /** A value, or `JsonText`. It throws for a malformed body only when called, after authorization. */
  decoded: () => unknown;
  /** The paths of the keys that it has twice. They are known once `decoded` has returned. */
  duplicateFields?: string[];
  /** Must be called once the request is over. */
  release?: Release;
}

const NO_BODY: Body = { length: 0, decoded: () => undefined };

const discards = new StartThrottle('refused bodies');

/** Reads and decodes bodies, before the barrier: one that is sent slowly must not outlast a revocation. */
@Injectable()
export class BodyParser {
  /** Bytes in memory. A body that waits has not been read. */
  private readonly buffers = new ShareLimiter({
    name: 'large bodies',
    running: 8 * MiB,
    waiting: 48 * MiB,
    sharesPerGroup: 4,
    maxWaitMs: 20_000,
  });

  constructor(
    private readonly pipeline: Pipeline,
    private readonly decoders: DecoderPool,
  ) {}

  async read(incoming: HttpRequest): Promise<Body> {
    const { raw } = incoming.request;
    if (raw.method === 'GET' || raw.method === 'HEAD') return NO_BODY;
    const reader = new BodyReader(raw);
    const bytes = await reader.upTo(SMALL_BODY_BYTES);
    if (bytes) return this.decode(incoming, bytes);
    return this.readLarge(incoming, reader).catch(async (error: unknown) => {
      await discard(incoming, reader);
      throw error;
    });
  }

  private async readLarge(incoming: HttpRequest, reader: BodyReader): Promise<Body> {
    const tooLarge = () => bodyTooLarge('the body', LIMITS.bodyBytes);
    const weight = reader.declaredLength ?? LIMITS.bodyBytes;
    if (weight > LIMITS.bodyBytes) throw tooLarge();
    const share = await this.pipeline.shareOf(incoming);
    if (isAnonymous(share)) throw anonymousBodyTooLarge();
    const { signal } = incoming;
    const release = await this.buffers.acquire(share, { weight, signal });
    try {
      const bytes = await unlessAborted(reader.upTo(weight), signal);
      if (!bytes) throw tooLarge();
      return { ...(await this.decode(incoming, bytes)), release };
    } catch (error) {
      release();
      throw error;
    }
  }

  private decode(incoming: HttpRequest, bytes: Buffer): Promise<Body> | Body {
    const contentType = incoming.request.headers['content-type'];
    if (!isQuick(contentType, bytes.length)) return this.decodeInThread(incoming, { contentType, bytes });
    let value: unknown;
    const duplicates = new DuplicateFields();
    return {
      length: bytes.length,
      decoded: () => (value ??= decodeBody(contentType, bytes, duplicates)),
      duplicateFields: duplicates.paths,
    };
  }

  private async decodeInThread(incoming: HttpRequest, encoded: DecodeRequest): Promise<Body> {
    const share = await this.pipeline.shareOf(incoming);
    const { json, duplicateFields, error } = await this.decoders.decode(share, encoded, incoming.signal);
    return {
      length: json?.bytes.length ?? 0,
      decoded() {
        if (error) throw error;
        return json;
      },
      duplicateFields,
    };
  }
}

/** For an endpoint whose credentials are in the body. */
export async function readSmallBody(incoming: HttpRequest): Promise<Buffer> {
  const reader = new BodyReader(incoming.request.raw);
  const bytes = await reader.upTo(SMALL_BODY_BYTES);
  if (bytes) return bytes;
  await discard(incoming, reader);
  throw bodyTooLarge('the body', SMALL_BODY_BYTES);
}

/** A rejected body is still received and decrypted, so rejections are throttled too. */
async function discard({ address }: HttpRequest, reader: BodyReader): Promise<void> {
  try {
    await discards.wait(address);
  } finally {
    reader.discard();
  }
}

/** Even a little YAML can be slow, since its aliases expand. */
function isQuick(contentType: string | undefined, length: number): boolean {
  if (length === 0) return true;
  if (/yaml/i.test(contentType ?? '')) return false;
  return length <= (/protobuf/i.test(contentType ?? '') ? SMALL_BODY_BYTES : QUICK_JSON_BYTES);
}
