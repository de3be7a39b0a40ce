import { checkAll, errorIf, invalid, invalidValue, Namespace, tooMany } from '@postern/api';
import type { ApiObject, FieldError, Kind, OwnerReference } from '@postern/api';
import { ownerLinksOf } from '@postern/event-store';
import { linkOf } from './owner-of.js';

/** Each is looked up when it is set, and again when another owner is deleted. */
export const MAX_OWNERS = 32;

const FIELD = 'metadata.ownerReferences';
const OPPOSITE_FINALIZERS = ['orphan', 'foregroundDeletion'];

export const identityOf = ({ apiVersion, kind, name, uid }: OwnerReference) =>
  JSON.stringify([apiVersion, kind, name, uid]);

interface OwnerChanges {
  added: ReadonlySet<OwnerReference>;
  hasRemovals: boolean;
  /** Whether a reference is removed while another stays in effect. */
  narrows: boolean;
  /** Whether the writer must be allowed to delete the object, because the deletion of an owner then could. */
  needsDeleteRight: boolean;
}

/**
 * What a write does to the references of `stored`. Throws 422, but only for what the write adds,
 * so that an object stored by version 0.1 can still be changed.
 */
export function checkOwnerChanges(
  kind: Kind,
  { metadata }: ApiObject,
  stored: ApiObject | undefined,
): OwnerChanges {
  const { name, ownerReferences: references = [], finalizers } = metadata;
  const before = new Set(stored?.metadata.ownerReferences?.map(identityOf));
  const after = new Set(references.map(identityOf));
  const added = references.filter((reference) => !before.has(identityOf(reference)));
  const errors = [
    ...errorIf(added.length > 0 && references.length > MAX_OWNERS, tooMany(FIELD, MAX_OWNERS)),
    ...checkAll(added, checkReference),
    ...errorIf(
      hasOpposites(finalizers) && !hasOpposites(stored?.metadata.finalizers),
      invalidValue('metadata.finalizers', OPPOSITE_FINALIZERS, 'these finalizers cannot be both set'),
    ),
  ];
  if (errors.length > 0) throw invalid(kind, name, errors);

  const hasRemovals = [...before].some((identity) => !after.has(identity));
  const links = stored ? ownerLinksOf(stored) : [];
  // With fewer owners left, the deletion of those is enough to delete the object.
  const narrows = hasRemovals && references.some((reference) => linkOf(reference, metadata, links));
  return {
    added: new Set(added),
    hasRemovals,
    narrows,
    needsDeleteRight: kind !== Namespace && (added.length > 0 || narrows),
  };
}

function checkReference({ apiVersion, kind }: OwnerReference): FieldError[] {
  return [
    ...errorIf(
      !/^([^/]*\/)?[^/]+$/.test(apiVersion),
      invalidValue(`${FIELD}.apiVersion`, apiVersion, 'version must not be empty'),
    ),
    ...errorIf(
      apiVersion === 'v1' && kind === 'Event',
      invalidValue(FIELD, kind, 'an Event is disallowed from being an owner'),
    ),
  ];
}

const hasOpposites = (finalizers: readonly string[] = []) =>
  OPPOSITE_FINALIZERS.every((name) => finalizers.includes(name));
