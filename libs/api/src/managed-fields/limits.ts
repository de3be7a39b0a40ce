import { MAX_SIZE, measure, tooLarge } from '../bodies/bounds.js';
import { isJsonObject, isList, own } from '../json.js';
import type { Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ApiObject, ManagedFieldsEntry } from '../object.js';
import { isStatusError } from '../status.js';
import { shapeOf, type Shape } from './shape.js';

export const tooManyFields = () =>
  tooLarge(
    `server-side apply can manage at most ${LIMITS.managedFields} fields and items of one object, counted for each manager; use a patch`,
  );

/** It builds no path, so it is cheap enough to come first. */
export const hasTooManyFields = (kind: Kind, object: unknown) =>
  countParts(object, shapeOf(kind)) > LIMITS.managedFields;

function countParts(value: unknown, shape: Shape): number {
  if (shape.type === 'list') return isList(value) ? value.length : 0;
  if (shape.type === 'atomic' || !isJsonObject(value)) return 0;
  if (shape.type === 'map') return Object.keys(value).length;
  return [...shape.fields].reduce((sum, [name, field]) => sum + countParts(own(value, name), field), 0);
}

export const ownTooMany = (managers: readonly { paths: ReadonlySet<string> }[]) =>
  managers.reduce((sum, { paths }) => sum + paths.size, 0) > LIMITS.managedFields;

export function isWithin(value: unknown, max = MAX_SIZE): boolean {
  try {
    measure(value, max);
    return true;
  } catch (error) {
    if (isStatusError(error)) return false;
    throw error;
  }
}

/** Whatever a client has read, it must be able to send back. */
export function fitsInBody(object: ApiObject, managedFields: ManagedFieldsEntry[] | undefined): boolean {
  const whole = { ...object, metadata: { ...object.metadata, managedFields } };
  return isWithin(whole) && Buffer.byteLength(JSON.stringify(whole)) <= LIMITS.bodyBytes;
}
