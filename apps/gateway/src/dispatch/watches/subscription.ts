import { LIMITS, type StatusError } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { LimitExceeded } from '@postern/flow-control';
import type { Caller } from '../../request/call.js';
import type { Backlog, Batch } from './backlog.js';

export const tooSlow = () =>
  new LimitExceeded('watch backlog', 'the watcher reads too slowly; resume from the last event');

export interface Round {
  caller: Caller;
  /** All changes since the round before, up to `position`. There may be none. */
  changes: PosternEvent[];
  position: number;
}

/** A watch, or a gRPC stream of events. */
export interface Stream<Message> {
  /** Whoever opens a stream must end this. */
  subscription: Subscription;
  /**
   * Throws the error that ends the stream. A timeout is no error. Empty each batch as it is sent:
   * a generator that waits for the next change still holds what it yielded last.
   */
  messages: AsyncIterable<Message[]>;
}

/** The changes that one watcher has yet to be sent. */
export class Subscription {
  private finish: () => void = () => undefined;
  readonly finished = new Promise<void>((resolve) => (this.finish = resolve));
  private catchUp: () => void = () => undefined;
  /** Resolves once the first round has been sent, and with it all before, or the watch has ended. */
  readonly caughtUp = new Promise<void>((resolve) => (this.catchUp = resolve));
  ended = false;
  /** The position after which it gets every change. */
  readonly start: number;
  private pending: Batch[] = [];
  private pendingEvents = 0;
  private pendingBytes = 0;
  /** The round that is being sent. */
  private taken: Batch[] = [];
  private woken = true;
  private onWake: (() => void) | undefined;
  /** Why the server ended it, if the watcher should be told. */
  failure: StatusError | undefined;

  constructor(
    private readonly view: { readonly position: number },
    private readonly backlog: Backlog,
  ) {
    this.start = view.position;
  }

  /** What it keeps in memory. */
  get bytes(): number {
    return this.taken.reduce((sum, { bytes }) => sum + bytes, this.pendingBytes);
  }

  /**
   * Yields one round at once, and one whenever it has been woken. `handle` runs while the view is at the round's
   * position. Throws the failure that the subscription was ended with.
   */
  async *rounds<Result>(
    revalidate: () => Promise<Caller>,
    handle: (round: Round) => Result,
  ): AsyncGenerator<Result> {
    while (await this.awake()) {
      const caller = await revalidate();
      if (this.ended) break;
      yield handle({ caller, changes: this.take(), position: this.view.position });
      this.dropTaken();
      this.catchUp();
    }
    if (this.failure) throw this.failure;
  }

  offer(batches: readonly Batch[]): void {
    if (this.ended) return;
    // Only the earlier backlog is measured, so that one large append does not end the watch of a quick reader.
    if (this.pendingEvents > LIMITS.watchBacklogEvents || this.pendingBytes > LIMITS.watchBacklogBytes)
      return this.end(tooSlow());
    for (const batch of batches) {
      this.backlog.hold(batch);
      this.pending.push(batch);
      this.pendingEvents += batch.changes.length;
      this.pendingBytes += batch.bytes;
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
    this.dropTaken();
    this.finish();
    this.catchUp();
    this.wake();
  }

  private take(): PosternEvent[] {
    this.dropTaken();
    this.taken = this.pending.splice(0);
    this.pendingEvents = 0;
    this.pendingBytes = 0;
    this.woken = false;
    // A watcher of several kinds has a batch for each.
    return this.taken.flatMap(({ changes }) => changes).sort((a, b) => a.data.position - b.data.position);
  }

  private dropTaken(): void {
    for (const batch of this.taken.splice(0)) this.backlog.drop(batch);
  }

  private async awake(): Promise<boolean> {
    if (!this.woken) await new Promise<void>((resolve) => (this.onWake = resolve));
    return !this.ended;
  }
}
