import { forbidden, isStatusError, type ApiObject, type Kind } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import type { Hooks, Removal } from '../handlers.js';
import { remove } from '../remove.js';

/** Deletes with the kind's guards. Whichever way they refuse, it is a 403 that begins with `preface`. */
export function removeDependent(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  removal: Removal<ApiObject>,
  uow: UnitOfWork,
  preface: string,
): void {
  const refusal = (why: string) => forbidden(kind, removal.object.metadata.name, `${preface}: ${why}`);
  if (!kind.verbs.includes('delete')) throw refusal(`${kind.plural} are never deleted`);
  try {
    remove(kind, hooks, removal, uow);
  } catch (error) {
    throw isStatusError(error) && error.code < 500 ? refusal(error.message) : error;
  }
}
