import { CheckedStream } from './checked-stream.js';

/** One forwarded request with its response: what it holds, and whether its caller may still use it. */
export class Exchange {
  isOver = false;
  /** Why it was cut short. */
  failure: Error | undefined;
  private readonly cleanups: (() => void)[] = [];
  private lastCheck: Promise<unknown> | undefined;
  private nextCheck: Promise<boolean> | undefined;

  /** `reauthorize` passes the read barrier, and throws if the request is no longer allowed. */
  constructor(private readonly reauthorize: () => Promise<void>) {}

  /** Runs `cleanup` at the end, or now if that has passed. */
  onEnd(cleanup: () => void): void {
    if (this.isOver) cleanup();
    else this.cleanups.push(cleanup);
  }

  end(failure?: Error): void {
    if (this.isOver) return;
    this.isOver = true;
    this.failure = failure;
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  /**
   * Whether the request is still allowed. If not, the exchange ends.
   * A check that is running may have missed a revocation, so callers share the next one.
   */
  check(): Promise<boolean> {
    return (this.nextCheck ??= Promise.resolve(this.lastCheck).then(() => {
      this.nextCheck = undefined;
      return (this.lastCheck = this.checkNow());
    }));
  }

  /** For data that must not pass once the caller has lost access. */
  checkedStream({ checksEnd = false } = {}): CheckedStream {
    const stream = new CheckedStream(() => this.check(), checksEnd);
    this.onEnd(() => stream.destroy());
    return stream.on('error', (error) => this.end(error));
  }

  private async checkNow(): Promise<boolean> {
    if (!this.isOver) await this.reauthorize().catch((error: unknown) => this.end(error as Error));
    return !this.isOver;
  }
}
