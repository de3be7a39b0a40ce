import type { UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { EventStore, LogReplay, View } from '@postern/event-store';
import type { Share } from '@postern/runtime';
import type { Transitions } from './transitions.js';
import type { WatchEvent } from './watch-event.js';

/** The log as one caller reads it. */
export interface CallersLog {
  store: EventStore;
  view: View;
  replay: LogReplay;
  transitions: Transitions;
  share: Share;
}

/** Turns the log into one watcher's events. It is made at the position where the subscription starts. */
export interface WatchSource {
  /** The events that bring a watcher from an earlier position up to that one. */
  since(position: number): AsyncIterable<WatchEvent[]> | [];
  /** The events of the changes since the last call, for the user as they are now. The view is just after them. */
  next(changes: PosternEvent[], user: UserInfo): AsyncIterable<WatchEvent[]> | [];
}
