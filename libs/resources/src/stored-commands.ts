import { concealed, servedAs, StatusError, success, type ApiObject, type Kind } from '@postern/api';
import { originOf, type PosternEvent, type ResourceCommand, type ResourceReply } from '@postern/contracts';
import type { Change, EventStore } from '@postern/event-store';
import type { Hooks } from './hooks.js';
import { removeMatching, removeOne } from './removing.js';
import { save } from './saving.js';

/** Carries out a write to a kind that is kept in the log, or to another face of one. */
export async function runStoredCommand(
  store: EventStore,
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
): Promise<ResourceReply> {
  const { context, verb, name, dryRun } = command;
  const decide = <Result>(
    decision: (...all: [Kind, Hooks<ApiObject>, ResourceCommand, Change]) => Promise<Result>,
  ) => store.decide(originOf(context), (change) => decision(kind, hooks, command, change), { dryRun });

  switch (verb) {
    case 'create':
    case 'update':
    case 'patch': {
      const { result, events } = await decide(save);
      if (events.length > 0) await hooks.settle?.(result.object);
      const body = servedAs(kind, versioned(concealed(kind, result.object), events));
      return { code: result.created ? 201 : 200, body, warnings: result.warnings };
    }
    case 'delete': {
      const { result, events } = await decide(removeOne);
      if (result.remaining) return { code: 200, body: servedAs(kind, versioned(result.remaining, events)) };
      return {
        code: 200,
        body: success({ name, group: kind.group || undefined, kind: kind.plural, uid: result.uid }),
      };
    }
    case 'deletecollection':
      await decide(removeMatching);
      return { code: 200, body: success() };
    default:
      throw new StatusError('MethodNotAllowed', `${verb} is answered by the gateway`);
  }
}

/** The object with the version that the append gave it. */
export function versioned<T extends ApiObject>(object: T, events: readonly PosternEvent[]): T {
  const event = events.find(({ data }) => data.object.metadata.uid === object.metadata.uid);
  if (!event) return object;
  return { ...object, metadata: { ...object.metadata, resourceVersion: String(event.data.position) } };
}
