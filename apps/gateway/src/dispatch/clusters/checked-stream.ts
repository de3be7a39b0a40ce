import { Transform, type TransformCallback } from 'node:stream';

/** How much may gather while a check runs. All of it then shares the next check. */
const BATCH_BYTES = 64 * 1024;

/** Passes on data only after a check that began when the data had arrived. A failed check stops it. */
export class CheckedStream extends Transform {
  /** How many of the waiting bytes have been checked. */
  private checked = 0;

  constructor(
    private readonly check: () => Promise<boolean>,
    private readonly checksEnd: boolean,
  ) {
    super({ writableHighWaterMark: BATCH_BYTES });
  }

  override _transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
    const pass = (checked: number) => {
      this.checked = checked - chunk.length;
      done(null, chunk);
    };
    if (this.checked >= chunk.length) return pass(this.checked);
    const waiting = this.writableLength;
    void this.check().then((isAllowed) => isAllowed && pass(waiting));
  }

  override _flush(done: TransformCallback): void {
    if (this.checksEnd) void this.check().then((isAllowed) => isAllowed && done());
    else done();
  }
}
