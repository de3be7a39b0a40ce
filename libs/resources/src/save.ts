import {
  alreadyExists,
  applyPatch,
  badRequest,
  notFound,
  parseObject,
  servedAs,
  storedKindOf,
} from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { metadataOf, parseBody, withMetadata } from './body.js';
import { generateName } from './generate-name.js';
import type { Hooks } from './handlers.js';
import { saveWithOwners } from './owners/save-dependent.js';
import { requirePreconditions } from './preconditions.js';

interface Saved {
  created: boolean;
  /** Of the stored kind, with its secret fields. */
  object: ApiObject;
  warnings: string[];
}

/** Decides a create, an update or a patch. */
export function save(kind: Kind, hooks: Hooks<ApiObject>, command: ResourceCommand, uow: UnitOfWork): Saved {
  const storedKind = storedKindOf(kind);
  const { context, namespace } = command;
  const previous = replacedBy(kind, command, uow);
  const served = previous && servedAs(kind, previous);
  const { object: sent, warnings } = parseBody(
    kind,
    { ...command, body: bodyOf(kind, command, served, uow) },
    served,
  );
  const { name } = sent.metadata;

  requireUrlName(command, name);
  if (previous) requirePreconditions(storedKind, previous, sent.metadata);
  else if (uow.get(storedKind, name, namespace)) throw alreadyExists(storedKind, name);

  const object = withServerFields(toStored(kind, sent, previous), previous);
  saveWithOwners(kind, hooks, { context, object, previous, warn: (text) => void warnings.push(text) }, uow);

  const saved = uow.reveal(storedKind, name, namespace);
  if (!saved) throw new Error(`the save hook of ${storedKind.kind} stored nothing`);
  return { created: !previous, object: saved, warnings };
}

/** An update or a patch may write only the object that its URL names, which is the one that was authorized. */
export function requireUrlName({ verb, name }: ResourceCommand, sent: string): void {
  if (verb !== 'create' && sent !== name)
    throw badRequest(`the name of the object (${sent}) does not match the name on the URL (${name ?? ''})`);
}

function replacedBy(kind: Kind, command: ResourceCommand, uow: UnitOfWork): ApiObject | undefined {
  const { verb, name = '', namespace, mayCreate } = command;
  if (verb === 'create') return undefined;
  const previous = uow.reveal(storedKindOf(kind), name, namespace);
  // An update that names a version is meant for an object that has since been deleted.
  const creates =
    verb === 'update' && kind.createOnUpdate && mayCreate && !metadataOf(command.body).resourceVersion;
  if (!previous && !creates) throw notFound(storedKindOf(kind), name);
  return previous;
}

function bodyOf(
  kind: Kind,
  command: ResourceCommand,
  previous: ApiObject | undefined,
  uow: UnitOfWork,
): unknown {
  const { verb, body, patchType, namespace } = command;
  if (patchType) return applyPatch(kind, previous, patchType, body);
  const { name, generateName: prefix } = metadataOf(body);
  if (verb !== 'create' || name || typeof prefix !== 'string' || !prefix) return body;
  const isTaken = (candidate: string) => uow.get(storedKindOf(kind), candidate, namespace) !== undefined;
  return withMetadata(body, { name: generateName(prefix, isTaken) });
}

/** Converts another representation, such as a Project, to the kind that is stored. */
export function toStored({ storage }: Kind, object: ApiObject, previous: ApiObject | undefined): ApiObject {
  if (storage.type !== 'converted') return object;
  return parseObject(storage.stored, storage.toStored(object, previous), {
    fieldValidation: 'Ignore',
    previous,
  }).object;
}

/** What only the server sets is never taken from a client: a chosen uid would revive a deleted user's tokens. */
function withServerFields(object: ApiObject, previous: ApiObject | undefined): ApiObject {
  const { uid, resourceVersion, generation, creationTimestamp, deletionTimestamp } = previous?.metadata ?? {};
  return {
    ...object,
    metadata: { ...object.metadata, uid, resourceVersion, generation, creationTimestamp, deletionTimestamp },
  };
}
