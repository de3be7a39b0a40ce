import type { ApiObject, Kind } from '@postern/api';
import { streamName } from '../log/cursor.js';
import type { SetRead } from '../log/read-set.js';

/** Collects the read set of one run of a decider. */
export class Reads {
  readonly streams = new Set<string>();
  readonly sets: SetRead[] = [];

  /** The decision depends on this object, or on its absence. */
  object({ kind }: Pick<Kind, 'kind'>, name: string, namespace?: string): void {
    this.streams.add(streamName(kind, name, namespace));
  }

  /** The decision depends on no object joining the set. Those that are in it must be recorded one by one. */
  set<T extends ApiObject>(
    { kind }: Kind<T>,
    set: { namespace?: SetRead['namespace']; includes?: (object: T) => boolean; room?: SetRead['room'] },
  ): void {
    this.sets.push({ kinds: [kind], ...set });
  }
}

/** State that is derived from a view, as a decider may read it. */
export interface TrackedState<Reader> {
  /** Gives a reader that records in `reads` all that its answers depend on. */
  track(reads: Reads): Reader;
}
