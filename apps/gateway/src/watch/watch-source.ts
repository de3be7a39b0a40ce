import type { UserInfo } from '@postern/api';
import type { AppliedEvent } from '@postern/event-store';
import type { WatchEvent } from './watch-event.js';

/** Turns the log into one watcher's events. It is made at the position where the subscription starts. */
export interface WatchSource {
  /** The events that bring a watcher from an earlier position up to that one. */
  since(position: number): AsyncIterable<WatchEvent[]>;
  /** The events of the changes since the last call, for the user as they are now. */
  next(changes: readonly AppliedEvent[], user: UserInfo): WatchEvent[];
}
