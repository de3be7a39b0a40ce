import {
  alreadyExists,
  applyPatch,
  badRequest,
  conflict,
  forbidden,
  generateName,
  mergeApply,
} from '@postern/api';
import { notFound, ownershipAfterUpdate, redacted, servedAs, storedKindOf, toStored } from '@postern/api';
import type { ApiObject, Kind, MergedApply } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { metadataOf, parseBody, withMetadata } from './body.js';
import type { Hooks } from './handlers.js';
import { recordManagers } from './managed-fields.js';
import { saveWithOwners } from './owners/save-dependent.js';
import { requirePreconditions } from './preconditions.js';

interface Saved {
  created: boolean;
  /** Of the stored kind, with its secret fields. */
  object: ApiObject;
  warnings: string[];
}

/** The manager of a write over gRPC, or through a gateway of version 0.1. */
const UNKNOWN_MANAGER = 'unknown';

/** Decides a create, an update, a patch or an apply. */
export function save(kind: Kind, hooks: Hooks<ApiObject>, command: ResourceCommand, uow: UnitOfWork): Saved {
  const storedKind = storedKindOf(kind);
  const { context, namespace, fieldManager: manager = UNKNOWN_MANAGER } = command;
  const previous = replacedBy(kind, command, uow);
  // A JSON patch could otherwise copy a secret field to where it is shown, or test its value.
  const served = previous && servedAs(kind, redacted(kind, previous));
  const apply = command.verb === 'apply' ? applyOf(kind, command, manager, previous) : undefined;
  const body = apply ? apply.body : bodyOf(kind, command, served, uow);
  // A manager cannot own a field that does not exist, so an apply is always strict.
  const fieldValidation = apply ? 'Strict' : command.fieldValidation;
  const { object: sent, warnings } = parseBody(kind, { ...command, body, fieldValidation }, served);
  const { name } = sent.metadata;

  requireUrlName(command, name);
  const former = uow.get(storedKind, name, namespace);
  if (previous) requirePreconditions(storedKind, previous, sent.metadata);
  else if (former) throw alreadyExists(storedKind, name);

  const converted = toStored(kind, sent, previous);
  const ownership =
    apply?.claim(converted) ??
    ownershipAfterUpdate(kind, {
      manager,
      previous,
      object: converted,
      sent: metadataOf(body).managedFields,
    });
  const object = withServerFields(converted, previous, ownership.proposed);
  saveWithOwners(kind, hooks, { context, object, previous, warn: (text) => void warnings.push(text) }, uow);

  const saved = recordManagers(uow, storedKind, object.metadata, ownership, former);
  return { created: !previous, object: saved, warnings: [...warnings, ...(apply?.warnings ?? [])] };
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
  if (previous || verb === 'apply') return previous;
  // An update that names a version is meant for an object that has since been deleted.
  const creates =
    verb === 'update' && kind.createOnUpdate && mayCreate && !metadataOf(command.body).resourceVersion;
  if (!creates) throw notFound(storedKindOf(kind), name);
  if (metadataOf(command.body).uid)
    throw conflict(kind, name, 'uid mismatch: the update names a UID, and the object does not exist');
  return undefined;
}

function applyOf(kind: Kind, command: ResourceCommand, manager: string, previous?: ApiObject): MergedApply {
  const { body, name = '', force, mayCreate } = command;
  const apply = mergeApply(kind, previous, { configuration: body, manager, force });
  if (previous) return apply;
  if (!metadataOf(body).name)
    throw badRequest(`the object to create needs the name on the URL (${name}) in metadata.name`);
  if (!mayCreate)
    throw forbidden(
      kind,
      name,
      `it does not exist, and to apply it takes the right to create ${kind.plural}`,
    );
  return apply;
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

/** What only the server sets is never taken from a client: a chosen uid would revive a deleted user's tokens. */
function withServerFields(
  object: ApiObject,
  previous: ApiObject | undefined,
  managedFields: ApiObject['metadata']['managedFields'],
): ApiObject {
  const { uid, resourceVersion, generation, creationTimestamp, deletionTimestamp } = previous?.metadata ?? {};
  const fields = { uid, resourceVersion, generation, creationTimestamp, deletionTimestamp, managedFields };
  return { ...object, metadata: { ...object.metadata, ...fields } };
}
