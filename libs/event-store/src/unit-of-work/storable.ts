import { forbidden, invalid, LIMITS, Namespace, notFound, StatusError } from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';
import { isStorableText } from '@postern/database';
import type { ObjectReader } from '../view/view.js';

/** PostgreSQL's index entries end at about 2,700 bytes. */
const MAX_NAME_BYTES = 2_000;

/** Room for an object of the greatest size in each of the default roles that aggregate it. */
const MAX_APPEND_BYTES = 32 * 1024 * 1024;

/** Whether an object can have this name. */
export const isStorable = (name: string) => Buffer.byteLength(name) <= MAX_NAME_BYTES && isStorableText(name);

/** Refuses what would fail in PostgreSQL or NATS. */
export function requireStorable(kind: Kind, object: ApiObject, json: string): void {
  const { name } = object.metadata;
  if (!name || !isStorable(name)) {
    const message = `Invalid value: must be text of 1 to ${MAX_NAME_BYTES} bytes`;
    throw invalid(kind, name.slice(0, 100), [
      { field: 'metadata.name', reason: 'FieldValueInvalid', message },
    ]);
  }
  if (Buffer.byteLength(json) > LIMITS.bodyBytes) {
    throw new StatusError(
      'RequestEntityTooLarge',
      `the resulting object is larger than ${LIMITS.bodyBytes} bytes`,
    );
  }
}

export function requireAppendable(bytes: number): void {
  if (bytes <= MAX_APPEND_BYTES) return;
  const message = `the objects that this request changes are together larger than ${MAX_APPEND_BYTES} bytes`;
  throw new StatusError('RequestEntityTooLarge', message);
}

export function requireActiveProject(
  reader: ObjectReader,
  kind: Kind,
  { name, namespace = '' }: ApiObject['metadata'],
): void {
  const project = reader.get(Namespace, namespace);
  if (!project) throw notFound(Namespace, namespace);
  if (project.metadata.deletionTimestamp) {
    throw forbidden(
      kind,
      name,
      `unable to create new content in namespace ${namespace} because it is being terminated`,
    );
  }
}
