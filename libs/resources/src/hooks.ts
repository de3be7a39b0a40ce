import type { ApiObject } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import type { Change } from '@postern/event-store';

/** A create or an update through the API. Both objects have their secret fields. */
export interface Write<T> {
  context: RequestContext;
  object: T;
  previous?: T;
  /** Adds a `Warning` header to the answer. */
  warn: (text: string) => void;
}

export interface Removal<T> {
  context: RequestContext;
  /** In stored form. */
  object: T;
}

/** A kind's own rules. They run inside a decision, so again after a conflict, and refuse by throwing. */
export interface Hooks<T extends ApiObject> {
  /** In place of `change.put(kind, write.object)`. */
  save?(write: Write<T>, change: Change): undefined;
  /** After a save has been appended, and outside the decision: the answer waits for this. */
  settle?(saved: T): Promise<void>;
  /** In place of `change.delete(kind, removal.object)`. */
  remove?(removal: Removal<T>, change: Change): undefined;
}
