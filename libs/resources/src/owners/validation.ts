import { checkAll, errorIf, invalidValue, tooMany } from '@postern/api';
import type { FieldError, OwnerReference } from '@postern/api';

/** Each is looked up when it is set, and again when another owner is deleted. */
export const MAX_OWNERS = 32;

const FIELD = 'metadata.ownerReferences';

/** Only what a write adds is checked, so that an object stored by version 0.1 can still be changed. */
export function checkOwnerReferences(added: readonly OwnerReference[], total: number): FieldError[] {
  return [
    ...errorIf(added.length > 0 && total > MAX_OWNERS, tooMany(FIELD, MAX_OWNERS)),
    ...checkAll(added, (reference) => [
      ...errorIf(
        !/^([^/]*\/)?[^/]+$/.test(reference.apiVersion),
        invalidValue(`${FIELD}.apiVersion`, reference.apiVersion, 'version must not be empty'),
      ),
      ...errorIf(
        reference.apiVersion === 'v1' && reference.kind === 'Event',
        invalidValue(FIELD, reference.kind, 'an Event is disallowed from being an owner'),
      ),
    ]),
  ];
}

export function checkFinalizers(finalizers: readonly string[], previous: ReadonlySet<string>): FieldError[] {
  const opposites = ['orphan', 'foregroundDeletion'];
  return errorIf(
    opposites.every((name) => finalizers.includes(name)) && !opposites.every((name) => previous.has(name)),
    invalidValue('metadata.finalizers', opposites, 'these finalizers cannot be both set'),
  );
}
