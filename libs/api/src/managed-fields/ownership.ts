// What a write does to `managedFields`. The kind's own rules run in between, and may change the object.
import { tooLarge } from '../bodies/bounds.js';
import type { Kind } from '../kind.js';
import type { ApiObject, ManagedFieldsEntry } from '../object.js';
import { fieldValuesOf } from './field-values.js';
import { fitsInBody, hasTooManyFields, ownTooMany, tooManyFields } from './limits.js';
import { entriesOf, managersOf, managersSent, withinObject, type Manager } from './managers.js';
import { afterUpdate } from './updates.js';

type Entries = ManagedFieldsEntry[] | undefined;

/** Objects are of the stored kind, with their secret fields. */
export interface Ownership {
  /** For the object that the kind's rules get. */
  proposed: Entries;
  /** For the object that they have saved. An applier gets the `time` only if the write has changed something. */
  settle(saved: ApiObject, time: string | undefined): Entries;
}

export function ownershipAfterApply(
  kind: Kind,
  managers: Manager[],
  isApplier: (each: Manager) => boolean,
): Ownership {
  if (ownTooMany(managers)) throw tooManyFields();
  return {
    proposed: entriesOf(managers),
    settle(saved, time) {
      const timed = managers.map((each) => (time && isApplier(each) ? { ...each, time } : each));
      const entries = entriesOf(withinObject(kind, timed, fieldValuesOf(kind, saved)));
      if (!fitsInBody(saved, entries))
        throw tooLarge('with its managedFields, the object would be past the limits on a body');
      return entries;
    },
  };
}

const NO_MANAGERS: Ownership = { proposed: undefined, settle: () => undefined };

interface Update {
  manager: string;
  previous?: ApiObject;
  object: ApiObject;
  /** The body's own `managedFields`. */
  sent: unknown;
}

export function ownershipAfterUpdate(kind: Kind, { manager, previous, object, sent }: Update): Ownership {
  if (!kind.verbs.includes('patch')) return NO_MANAGERS;
  if ([previous, object].some((each) => hasTooManyFields(kind, each))) return NO_MANAGERS;
  const stored = previous?.metadata.managedFields;
  const isRewritten = !(previous && kind.updatableFields) && JSON.stringify(sent) !== JSON.stringify(stored);
  const rewritten = isRewritten ? managersSent(sent) : undefined;
  const managers = rewritten
    ? withinObject(kind, rewritten, fieldValuesOf(kind, object))
    : managersOf(stored);
  const proposed = rewritten ? entriesOf(managers) : stored;
  return {
    proposed,
    settle(saved, time) {
      if (!time) return proposed;
      // Recording only this write would make the rest of the object look as if nobody had set it.
      if (previous && managers.length === 0) return undefined;
      const [before, after] = [fieldValuesOf(kind, previous), fieldValuesOf(kind, saved)];
      const updated = afterUpdate(kind, managers, { manager, time }, before, after);
      const entries = ownTooMany(updated) ? undefined : entriesOf(updated);
      return entries && fitsInBody(saved, entries) ? entries : undefined;
    },
  };
}
