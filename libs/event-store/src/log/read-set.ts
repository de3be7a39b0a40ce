import { storedSizeOf, type ApiObject } from '@postern/api';
import type { Cursor } from './cursor.js';

/** A whole set that a decision read, such as the bindings that name an account. */
export interface SetRead {
  kinds: readonly string[];
  /** One, some, or if unset all. */
  namespace?: string | ((namespace: string) => boolean);
  /** Unset for every object of the kinds in the namespace. */
  includes?(object: ApiObject): boolean;
  /** How much may join before the decision would differ, as under a quota. Unset for nothing. */
  room?: { objects: number; bytes: number };
}

/** What a decision relied on: each of `streams` must still have its version of `at`, and nothing may join `sets`. */
export interface ReadSet {
  at: Cursor;
  streams: ReadonlySet<string>;
  sets: readonly SetRead[];
}

/** An event that may be newer than a decision. */
export interface RecentEvent extends Cursor {
  stream: string;
  kind: string;
  namespace: string;
  /** No less than the size of its object. */
  bytes: number;
  /** Without it, the event is assumed to join every set of its kind and namespace. */
  object?: ApiObject;
}

/** `recent` is the log without gaps, from the read set's cursor or earlier to the head. */
export function isStillValid({ at, streams, sets }: ReadSet, recent: readonly RecentEvent[]): boolean {
  const sameLog =
    at.position === 0 || recent.some(({ position, id }) => position === at.position && id === at.id);
  const later = recent.filter(({ position }) => position > at.position);
  return (
    sameLog && !later.some(({ stream }) => streams.has(stream)) && sets.every((set) => hasRoom(set, later))
  );
}

function hasRoom(set: SetRead, later: readonly RecentEvent[]): boolean {
  const joining = later.filter(
    ({ kind, namespace, object }) =>
      set.kinds.includes(kind) &&
      (typeof set.namespace === 'function'
        ? set.namespace(namespace)
        : (set.namespace ?? namespace) === namespace) &&
      (!object || !set.includes || set.includes(object)),
  );
  if (!set.room) return joining.length === 0;
  const bytes = joining.reduce((sum, { object, bytes }) => sum + (object ? storedSizeOf(object) : bytes), 0);
  return joining.length <= set.room.objects && bytes <= set.room.bytes;
}
