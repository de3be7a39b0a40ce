import type { ApiObject } from '@postern/api';

/** Most objects are smaller than this, and remembering the size of each would cost memory. */
const RECORDED_FROM = 2_048;
const TYPICAL_SIZE = 1_024;

const sizes = new WeakMap<ApiObject, number>();

/** Remembers the length of the JSON that an object came in. */
export function recordSize(object: ApiObject, size: number): ApiObject {
  if (size >= RECORDED_FROM) sizes.set(object, size);
  return object;
}

/** About how many bytes a stored object has as JSON, without its secret fields. It costs one look-up. */
export const sizeOf = (object: ApiObject): number => sizes.get(object) ?? TYPICAL_SIZE;
