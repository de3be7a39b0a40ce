import { setImmediate as nextImmediate } from 'node:timers/promises';
import { notFound, storedKindOf, type ApiObject, type Kind } from '@postern/api';
import type { PosternEvent, RequestContext, ResourceCommand } from '@postern/contracts';
import { selectionQuery, type UnitOfWork, type EventStore } from '@postern/event-store';
import type { Hooks } from './handlers.js';
import { requirePreconditions } from './preconditions.js';
import type { RequestDecider } from './request-decider.js';

export interface CommandContext {
  store: EventStore;
  decider: RequestDecider;
}

interface Removed {
  uid?: string;
  /** Set if the object is still there, as a terminating project is. */
  remaining?: ApiObject;
}

export function removeOne(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
  uow: UnitOfWork,
): Removed {
  const storedKind = storedKindOf(kind);
  const { context, name = '', namespace, preconditions } = command;
  const object = uow.get(storedKind, name, namespace);
  if (!object) throw notFound(storedKind, name);
  requirePreconditions(storedKind, object, preconditions);
  remove(storedKind, hooks, context, object, uow);
  return { uid: object.metadata.uid, remaining: uow.reveal(storedKind, name, namespace) };
}

/** Deletes all that the selectors match, or nothing if one is refused. Many take several appends. */
export async function removeMatching(
  { store, decider }: CommandContext,
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
): Promise<void> {
  const storedKind = storedKindOf(kind);
  const query = selectionQuery(store.tableOf(storedKind), kind, command);
  const matching = await store.snapshot().rows(query);
  const removeBatch = (uow: UnitOfWork, from: number) =>
    uow.batch(matching.slice(from), ({ name, namespace }) => {
      // Removing an earlier one may have changed this one, or taken it along.
      const object = uow.get(storedKind, name, namespace);
      if (object && query.matches(object)) remove(storedKind, hooks, command.context, object, uow);
    });
  for (const dryRun of command.dryRun ? [true] : [true, false]) {
    let { context } = command;
    for (let done = 0; done < matching.length;) {
      await nextImmediate();
      const { result, events } = await decider.decide({ context, dryRun }, (uow) => removeBatch(uow, done));
      done += result;
      context = withoutOwnChanges(context, events);
    }
  }
}

/** A batch may delete the very binding that allowed the request, which is no reason to stop. */
function withoutOwnChanges(context: RequestContext, events: readonly PosternEvent[]): RequestContext {
  const { authorization } = context;
  if (!authorization) return context;
  const changed = new Set(events.map(({ subject }) => subject));
  const streams = authorization.streams.filter((stream) => !changed.has(stream));
  return { ...context, authorization: { ...authorization, streams } };
}

function remove(
  kind: Kind,
  hooks: Hooks<ApiObject>,
  context: RequestContext,
  object: ApiObject,
  uow: UnitOfWork,
) {
  if (hooks.remove) hooks.remove({ context, object }, uow);
  else uow.delete(kind, object);
}
