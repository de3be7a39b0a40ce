import { isIndex, isJsonObject, isList } from '../json.js';
import { LIMITS } from '../limits.js';
import { badRequest, StatusError } from '../status.js';

export const tooLarge = (message: string) => new StatusError('RequestEntityTooLarge', message);

export const tooDeep = () => badRequest(`the body is nested more than ${LIMITS.nesting} levels deep`);

export interface Size {
  /** A lower bound of the size as JSON. */
  bytes: number;
  containers: number;
  values: number;
  distinctKeys: number;
  numberedObjects: number;
}

export const MAX_SIZE: Size = {
  bytes: LIMITS.bodyBytes,
  containers: LIMITS.containers,
  values: LIMITS.values,
  distinctKeys: LIMITS.distinctKeys,
  numberedObjects: LIMITS.numberedObjects,
};

/**
 * Returns the size of a value, or throws if it is larger than `max`. It stops at the first limit that is
 * exceeded, so a value that aliases made huge costs no more than any other.
 */
export function measure(root: unknown, max = MAX_SIZE): Size & { keys: number } {
  const size = { bytes: 0, containers: 0, values: 0, keys: 0, distinctKeys: 0, numberedObjects: 0 };
  const keys = new Set<string>();

  function visit(value: unknown, depth: number): void {
    size.bytes += typeof value === 'string' ? value.length + 1 : 1;
    if (size.bytes > max.bytes) throw tooLarge(`the object is larger than ${LIMITS.bodyBytes} bytes`);
    checkValues(++size.values, max);
    // As JSON, it would become null.
    if (typeof value === 'number' && !Number.isFinite(value))
      throw badRequest('the body has a number that is out of range');
    if (!isList(value) && !isJsonObject(value)) return;
    checkContainer(depth, ++size.containers, max);
    if (isList(value)) {
      for (const item of value) visit(item, depth + 1);
      return;
    }
    const names = Object.keys(value);
    size.keys += names.length;
    if (isIndex(names[0]) && ++size.numberedObjects > max.numberedObjects)
      throw tooLarge(`the body has more than ${LIMITS.numberedObjects} objects with a number as a key`);
    for (const key of names) {
      size.bytes += key.length;
      size.distinctKeys = keys.add(key).size;
      if (size.distinctKeys > max.distinctKeys)
        throw tooLarge(`the body has more than ${LIMITS.distinctKeys} different keys`);
      visit(value[key], depth + 1);
    }
  }

  visit(root, 1);
  return size;
}

/** The limits for what replaces `stored`. An object that is already past a limit may stay as large as it is. */
export function maxSizeAfter(stored: unknown): Size {
  const unlimited = sizeWith(() => Infinity);
  const size = measure(stored, unlimited);
  return sizeWith((what) => Math.max(MAX_SIZE[what], size[what]));
}

function sizeWith(amountOf: (what: keyof Size) => number): Size {
  const size = { ...MAX_SIZE };
  for (const what of Object.keys(size) as (keyof Size)[]) size[what] = amountOf(what);
  return size;
}

/** Checks what can be counted in JSON text, before the parser builds a million lists. Counts its keys. */
export function checkJsonBounds(text: string): { keys: number } {
  let keys = 0;
  let depth = 0;
  let containers = 0;
  let commas = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '\\') index++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if (character === ':') keys++;
    else if (character === ',') checkValues(++commas, MAX_SIZE);
    else if (character === '{' || character === '[') checkContainer(++depth, ++containers, MAX_SIZE);
    else if (character === '}' || character === ']') depth--;
  }
  return { keys };
}

function checkValues(count: number, max: Size): void {
  if (count > max.values)
    throw tooLarge(`the body has more than ${Math.min(max.values, LIMITS.values)} values`);
}

function checkContainer(depth: number, count: number, max: Size): void {
  if (depth > LIMITS.nesting) throw tooDeep();
  if (count > max.containers) throw tooLarge(`the body has more than ${LIMITS.containers} objects and lists`);
}
