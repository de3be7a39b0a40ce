import { notFound, parseSelection, servedAs, storedKindOf, type ApiObject, type Kind } from '@postern/api';
import type { RequestContext, ResourceCommand } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import type { Hooks } from './hooks.js';
import { requirePreconditions } from './preconditions.js';

export interface Removed {
  uid?: string;
  /** Set if the object is still there, as a terminating project is. */
  remaining?: ApiObject;
}

export async function removeOne(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
  change: Change,
): Promise<Removed> {
  const storedKind = storedKindOf(kind);
  const { context, name = '', namespace, preconditions } = command;
  const object = change.get(storedKind, name, namespace);
  if (!object) throw notFound(storedKind, name);
  requirePreconditions(storedKind, object, preconditions);
  await remove(storedKind, hooks, context, object, change);
  return { uid: object.metadata.uid, remaining: await change.reveal(storedKind, name, namespace) };
}

/** All that the selectors match, or none of them if one is refused. */
export async function removeMatching(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
  change: Change,
): Promise<void> {
  const storedKind = storedKindOf(kind);
  const { matches } = parseSelection(kind, command);
  const matching = change
    .list(storedKind, command.namespace)
    .filter((object) => matches(servedAs(kind, object)));
  for (const { metadata } of matching) {
    // Removing an earlier one may have changed this one, or taken it along.
    const object = change.get(storedKind, metadata.name, metadata.namespace);
    if (object) await remove(storedKind, hooks, command.context, object, change);
  }
}

async function remove(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  context: RequestContext,
  object: ApiObject,
  change: Change,
) {
  if (hooks.remove) await hooks.remove({ context, object }, change);
  else change.delete(kind, object);
}
