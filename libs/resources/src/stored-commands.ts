import { concealed, servedAs, StatusError, success, type ApiObject, type Kind } from '@postern/api';
import type { PosternEvent, ResourceCommand, ResourceReply } from '@postern/contracts';
import type { Hooks } from './hooks.js';
import { removeMatching, removeOne, type Deciding } from './removing.js';
import { save } from './saving.js';

/** Carries out a write to a kind that is kept in the log, or to another face of one. */
export async function runStoredCommand(
  deciding: Deciding,
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
): Promise<ResourceReply> {
  const { decider } = deciding;
  const { verb, name } = command;
  switch (verb) {
    case 'create':
    case 'update':
    case 'patch': {
      const { result, events, warnings } = await decider.decide(command, (change) =>
        save(kind, hooks, command, change),
      );
      if (events.length > 0) await hooks.settle?.(result.object);
      const body = servedAs(kind, versioned(concealed(kind, result.object), events));
      return { code: result.created ? 201 : 200, body, warnings: [...warnings, ...result.warnings] };
    }
    case 'delete': {
      const { result, events } = await decider.decide(command, (change) =>
        removeOne(kind, hooks, command, change),
      );
      if (result.remaining) return { code: 200, body: servedAs(kind, versioned(result.remaining, events)) };
      return {
        code: 200,
        body: success({ name, group: kind.group || undefined, kind: kind.plural, uid: result.uid }),
      };
    }
    case 'deletecollection':
      await removeMatching(deciding, kind, hooks, command);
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
