/** Aborts after a time, or with `outer`. `AbortSignal.any` would keep each one in memory for as long as `outer`. */
export class Deadline {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  private readonly abort = () => this.controller.abort();
  private readonly timer: NodeJS.Timeout;

  constructor(
    ms: number,
    private readonly outer?: AbortSignal,
  ) {
    this.timer = setTimeout(this.abort, ms).unref();
    if (outer?.aborted) this.abort();
    outer?.addEventListener('abort', this.abort);
  }

  clear(): void {
    clearTimeout(this.timer);
    this.outer?.removeEventListener('abort', this.abort);
  }
}
