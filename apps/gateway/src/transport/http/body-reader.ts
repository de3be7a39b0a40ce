import type { IncomingMessage } from 'node:http';

/** Reads a body in stages. Between them the client is held back by TCP. */
export class BodyReader {
  private chunks: Buffer[] | undefined = [];
  private length = 0;
  private ended = false;
  private check: () => void = () => undefined;
  private listening = false;

  constructor(private readonly request: IncomingMessage) {}

  /** Nothing for a chunked body. */
  get declaredLength(): number | undefined {
    return Number(this.request.headers['content-length']) || undefined;
  }

  /** The whole body, or nothing if it is longer. Never settles if the client disconnects first. */
  upTo(limit: number): Promise<Buffer | undefined> | undefined {
    if ((this.declaredLength ?? 0) > limit) return undefined;
    return new Promise((resolve) => {
      this.check = () => {
        if (this.length > limit) {
          this.request.pause();
          resolve(undefined);
        } else if (this.ended) {
          resolve(Buffer.concat(this.chunks?.splice(0) ?? []));
        }
      };
      this.listen();
      this.check();
    });
  }

  /** Receives and drops the rest, so that the client can read the error response. */
  discard(): void {
    this.chunks = undefined;
    this.check = () => undefined;
    this.request.resume();
  }

  private listen(): void {
    if (this.listening) return void this.request.resume();
    this.listening = true;
    this.request.on('data', (chunk: Buffer) => {
      this.length += chunk.length;
      this.chunks?.push(chunk);
      this.check();
    });
    this.request.on('end', () => {
      this.ended = true;
      this.check();
    });
  }
}
