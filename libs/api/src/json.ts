export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Reads a key that a client chose, which may be `constructor` or `__proto__`. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** V8 keeps such keys in an array, and lists them first. */
export const isIndex = (key = '') => key < ':' && /^(?:0|[1-9]\d{0,9})$/.test(key);

const LARGE_INDEX = 2 ** 31;

/** Writes a key that a client chose. Assigning to `__proto__` would set the prototype instead. */
export function setOwn(object: JsonObject, key: string, value: unknown): void {
  // Once an object has had a very large index, V8 keeps its indexes in a hash table instead of a large array.
  if (isIndex(key) && !Object.hasOwn(object, LARGE_INDEX)) {
    object[LARGE_INDEX] = null;
    Reflect.deleteProperty(object, LARGE_INDEX);
  }
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function omit<T>(
  record: Readonly<Record<string, T>> | undefined,
  keys: readonly string[],
): Record<string, T> {
  return Object.fromEntries(Object.entries(record ?? {}).filter(([key]) => !keys.includes(key)));
}

/** Like `isDeepStrictEqual`, but a key whose value is undefined counts as absent. */
export function isSameJson(a: unknown, b: unknown): boolean {
  if (isList(a) && isList(b))
    return a.length === b.length && a.every((item, index) => isSameJson(item, b[index]));
  if (!isJsonObject(a) || !isJsonObject(b)) return a === b;
  return (
    Object.keys(a).every((key) => isSameJson(a[key], own(b, key))) &&
    Object.keys(b).every((key) => b[key] === undefined || Object.hasOwn(a, key))
  );
}
