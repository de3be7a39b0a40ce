import { conflict, type ApiObject, type Kind } from '@postern/api';

/** A deletion's precondition counts even if it is empty, whereas an empty field of an object is unset. */
export function requireDeletePreconditions(
  kind: Kind,
  object: ApiObject,
  preconditions: { uid?: string; resourceVersion?: string } = {},
): void {
  if (preconditions.uid === '' || preconditions.resourceVersion === '')
    throw conflict(
      kind,
      object.metadata.name,
      'Precondition failed: an empty precondition matches no object',
    );
  requirePreconditions(kind, object, preconditions);
}

/** Refuses a write that was meant for another object of this name, or for an earlier state of it. */
export function requirePreconditions(
  kind: Kind,
  { metadata: current }: ApiObject,
  { uid, resourceVersion }: { uid?: string; resourceVersion?: string } = {},
): void {
  if (uid && uid !== current.uid) {
    const why = `Precondition failed: UID in precondition: ${uid}, UID in object meta: ${current.uid ?? ''}`;
    throw conflict(kind, current.name, why);
  }
  if (resourceVersion && resourceVersion !== current.resourceVersion) {
    const why = 'the object has been modified; please apply your changes to the latest version and try again';
    throw conflict(kind, current.name, why);
  }
}
