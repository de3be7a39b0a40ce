import { constants, crc32, deflateRawSync } from 'node:zlib';
import { timeSlices, type Share } from '@postern/flow-control';

/** A shorter response is sent as it is. */
export const MIN_GZIP_BYTES = 32 * 1024;
/** So much is compressed without a pause. */
const BLOCK_BYTES = 128 * 1024;

/** RFC 1952: the magic number, deflate, no flags, no time, the fastest level, an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 0xff]);
const LAST_BLOCK = deflateRawSync(Buffer.alloc(0));
const BLOCK_OPTIONS = { level: constants.Z_BEST_SPEED, finishFlush: constants.Z_SYNC_FLUSH };

/**
 * Compresses one response in its caller's time slices. Node.js's gzip stream would use the thread pool, which has no
 * fair shares and which token checks need, and it would keep 256 KiB for as long as a client reads.
 */
export class Gzip {
  private checksum = 0;
  private length = 0;
  private hasBegun = false;

  constructor(private readonly share: Share) {}

  /** The results of all calls, in order, are one gzip member. */
  async compress(bytes: Buffer, isLast: boolean): Promise<Buffer> {
    const parts = this.hasBegun ? [] : [HEADER];
    this.hasBegun = true;
    for (let from = 0; from < bytes.length; from += BLOCK_BYTES) {
      if (timeSlices.isOver()) await timeSlices.next(this.share);
      const block = bytes.subarray(from, from + BLOCK_BYTES);
      parts.push(deflateRawSync(block, BLOCK_OPTIONS));
      this.checksum = crc32(block, this.checksum);
      this.length += block.length;
    }
    return Buffer.concat(isLast ? [...parts, LAST_BLOCK, this.trailer()] : parts);
  }

  private trailer(): Buffer {
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.checksum);
    trailer.writeUInt32LE(this.length % 2 ** 32, 4);
    return trailer;
  }
}
