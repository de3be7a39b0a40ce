import { KINDS } from './kinds/registry.js';
import type { ApiObject } from './object.js';
import { ANNOTATIONS } from './well-known.js';

/** The stored kinds that a project can hold. */
export const KINDS_IN_PROJECTS = KINDS.filter(
  ({ namespaced, storage }) => namespaced && storage.type === 'log',
);

/** What a project's quota counts. */
export interface Usage {
  objects: number;
  bytes: number;
}

/** The longest expiry annotation that is left out of the size. It fits any time that clients write. */
const MAX_UNCOUNTED_EXPIRY = 40;

/** Approximates the size as JSON. It ignores escapes, so that it need not serialize the value. */
function bytesOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value) + 2;
  if (typeof value !== 'object' || value === null) return value === undefined ? 0 : 1;
  let bytes = 2;
  if (Array.isArray(value)) for (const item of value) bytes += bytesOf(item);
  else for (const key in value) bytes += entryBytes(key, (value as Record<string, unknown>)[key]);
  return bytes;
}

const entryBytes = (key: string, value: unknown) => (value === undefined ? 0 : key.length + bytesOf(value));

/**
 * The size of a stored object with its secret fields. An expiry is not counted, so a full project can set one. Nor
 * are the entries of updaters, which would make removing a subject count as growth.
 */
export function storedSizeOf({ metadata, sealed, ...fields }: ApiObject): number {
  const { annotations = {}, resourceVersion, managedFields = [], ...others } = metadata;
  const appliers = managedFields.filter(({ operation }) => operation === 'Apply');
  const expiry = annotations[ANNOTATIONS.expiresAt];
  const free =
    expiry && expiry.length <= MAX_UNCOUNTED_EXPIRY ? entryBytes(ANNOTATIONS.expiresAt, expiry) : 0;
  const managerBytes = appliers.length > 0 ? bytesOf(appliers) : 0;
  return (
    bytesOf(fields) + bytesOf(others) + managerBytes + bytesOf(annotations) - free + (sealed?.bytes ?? 0)
  );
}
