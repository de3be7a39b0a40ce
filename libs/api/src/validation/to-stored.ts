import type { Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { parseObject } from './parse-object.js';

/** Converts another representation, such as a Project, to the kind that is stored. */
export function toStored({ storage }: Kind, object: ApiObject, previous?: ApiObject): ApiObject {
  if (storage.type !== 'converted') return object;
  return parseObject(storage.stored, storage.toStored(object, previous), {
    fieldValidation: 'Ignore',
    previous,
  }).object;
}
