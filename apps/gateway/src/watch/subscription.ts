import { LIMITS, StatusError } from '@postern/api';
import type { AppliedEvent } from '@postern/event-store';

const sizes = new WeakMap<AppliedEvent, number>();

function sizeOf(change: AppliedEvent): number {
  const size = sizes.get(change) ?? JSON.stringify(change.event.data.object).length;
  sizes.set(change, size);
  return size;
}

export interface Round<Caller> {
  caller: Caller;
  /** All changes since the round before, up to `position`. There may be none. */
  changes: AppliedEvent[];
  position: number;
}

/** The changes that one watcher has yet to be sent. */
export class Subscription {
  private finish: () => void = () => undefined;
  readonly finished = new Promise<void>((resolve) => (this.finish = resolve));
  ended = false;
  /** The position after which it gets every change. */
  readonly start: number;
  private pending: AppliedEvent[] = [];
  private pendingBytes = 0;
  private woken = true;
  private onWake: (() => void) | undefined;
  /** Why the server ended it, if the watcher should be told. */
  failure: StatusError | undefined;

  constructor(private readonly view: { readonly position: number }) {
    this.start = view.position;
  }

  /**
   * One round at once, and one whenever it has been woken. `handle` runs while the view is at the round's
   * position. Throws the failure that the subscription was ended with.
   */
  async *rounds<Caller, Result>(
    readmit: () => Promise<Caller>,
    handle: (round: Round<Caller>) => Result,
  ): AsyncGenerator<Result> {
    while (await this.awake()) {
      const caller = await readmit();
      if (this.ended) break;
      yield handle({ caller, changes: this.take(), position: this.view.position });
    }
    if (this.failure) throw this.failure;
  }

  offer(changes: readonly AppliedEvent[]): void {
    if (this.ended) return;
    // Only a backlog counts, so that one large append does not end the watch of a quick reader.
    if (this.pending.length > LIMITS.watchBacklogEvents || this.pendingBytes > LIMITS.watchBacklogBytes) {
      this.end(
        new StatusError('TooManyRequests', 'the watcher reads too slowly; resume from the last event'),
      );
      return;
    }
    for (const change of changes) {
      this.pending.push(change);
      this.pendingBytes += sizeOf(change);
    }
    this.wake();
  }

  wake(): void {
    this.woken = true;
    this.onWake?.();
  }

  end(failure?: StatusError): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = failure;
    this.take();
    this.finish();
    this.wake();
  }

  private take(): AppliedEvent[] {
    const taken = this.pending;
    this.pending = [];
    this.pendingBytes = 0;
    this.woken = false;
    return taken;
  }

  private async awake(): Promise<boolean> {
    if (!this.woken) await new Promise<void>((resolve) => (this.onWake = resolve));
    return !this.ended;
  }
}
