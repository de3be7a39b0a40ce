import type { UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { LogReplay, View } from '@postern/event-store';
import type { AuthorizedRead } from '../../request/call.js';
import type { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import type { Chunker } from '../reads/chunker.js';
import type { TransitionCache } from './transition-cache.js';
import type { WatchEvent } from './watch-event.js';

/** What a source needs in order to read the log on one caller's behalf. */
export interface SourceContext {
  view: View;
  replay: LogReplay;
  transitions: TransitionCache;
  evaluator: PolicyEvaluator;
  chunker: Chunker;
  watch: AuthorizedRead;
}

/** Turns the log into one watcher's events. It is created at the position where the subscription starts. */
export interface WatchSource {
  /** The events that bring a watcher from an earlier position up to the start. */
  since(position: number): AsyncIterable<WatchEvent[]> | [];
  /** The events of the changes since the last call, for the user as they are now. The view is just after them. */
  next(changes: PosternEvent[], user: UserInfo): AsyncIterable<WatchEvent[]> | [];
}
