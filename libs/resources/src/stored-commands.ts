import {
  redacted,
  servedAs,
  ServiceAccount,
  StatusError,
  success,
  type ApiObject,
  type Kind,
} from '@postern/api';
import type { PosternEvent, ResourceCommand, ResourceReply } from '@postern/contracts';
import type { Hooks } from './handlers.js';
import { removeMatching, removeOne, type CommandContext } from './remove.js';
import { save } from './save.js';

/** Carries out a write to a kind that is kept in the log, or to another representation of one. */
export async function runStoredCommand(
  context: CommandContext,
  kind: Kind,
  hooks: Hooks<ApiObject>,
  command: ResourceCommand,
): Promise<ResourceReply> {
  const { decider } = context;
  const { verb, name } = command;
  switch (verb) {
    case 'create':
    case 'update':
    case 'patch':
    case 'apply': {
      const { result, events, warnings } = await decider.decide(command, (uow) =>
        save(kind, hooks, command, uow),
      );
      const warn = (text: string) => void result.warnings.push(text);
      if (events.length > 0) await hooks.afterSave?.(result.object, { context: command.context, warn });
      const body = servedAs(kind, versioned(redacted(kind, result.object), events));
      return { code: result.created ? 201 : 200, body, warnings: [...warnings, ...result.warnings] };
    }
    case 'delete': {
      const { result, events } = await decider.decide(command, (uow) => removeOne(kind, hooks, command, uow));
      // Kubernetes returns a deleted account, and typed clients expect it. It has no secret field.
      const shown = kind === ServiceAccount ? result.object : result.remaining;
      const { metadata } = result.object;
      const warnings = await hooks.afterRemove?.({ context: command.context, names: [metadata.name] });
      if (shown) return { code: 200, body: servedAs(kind, versioned(shown, events)), warnings };
      return { ...deletionReply(kind, name, metadata.uid), warnings };
    }
    case 'deletecollection':
      return removeMatching(context, kind, hooks, command);
    default:
      throw new StatusError('MethodNotAllowed', `${verb} is answered by the gateway`);
  }
}

/** The reply to a deletion after which the object is gone. */
export function deletionReply({ group, plural }: Kind, name?: string, uid?: string): ResourceReply {
  return { code: 200, body: success({ name, group: group || undefined, kind: plural, uid }) };
}

/** The object with the version that the append gave it. */
export function versioned<T extends ApiObject>(object: T, events: readonly PosternEvent[]): T {
  const event = events.find(({ data }) => data.object.metadata.uid === object.metadata.uid);
  if (!event) return object;
  return { ...object, metadata: { ...object.metadata, resourceVersion: String(event.data.position) } };
}
