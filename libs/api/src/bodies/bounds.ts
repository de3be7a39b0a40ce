import { isJsonObject, isList } from '../json.js';
import { LIMITS } from '../limits.js';
import { badRequest, StatusError } from '../status.js';

export const tooLarge = (message: string) => new StatusError('RequestEntityTooLarge', message);

export const tooDeep = () => badRequest(`the body is nested more than ${LIMITS.nesting} levels deep`);

/**
 * Refuses a value that is past the limits, and returns a lower bound of its size as JSON.
 * It stops at the first limit, so a value that aliases made huge or circular costs no more than any other.
 */
export function measure(root: unknown): number {
  let bytes = 0;
  let containers = 0;

  function visit(value: unknown, depth: number): void {
    bytes += typeof value === 'string' ? value.length + 1 : 1;
    if (bytes > LIMITS.bodyBytes) throw tooLarge(`the object is larger than ${LIMITS.bodyBytes} bytes`);
    if (!isList(value) && !isJsonObject(value)) return;
    checkContainer(depth, ++containers);
    if (isList(value)) {
      for (const item of value) visit(item, depth + 1);
      return;
    }
    for (const key of Object.keys(value)) {
      bytes += key.length;
      visit(value[key], depth + 1);
    }
  }

  visit(root, 1);
  return bytes;
}

/** Checks the same limits on JSON text, before the parser builds a million lists. */
export function checkJsonBounds(text: string): void {
  let depth = 0;
  let containers = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '\\') index++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if (character === '{' || character === '[') checkContainer(++depth, ++containers);
    else if (character === '}' || character === ']') depth--;
  }
}

function checkContainer(depth: number, count: number): void {
  if (depth > LIMITS.nesting) throw tooDeep();
  if (count > LIMITS.containers)
    throw tooLarge(`the body has more than ${LIMITS.containers} objects and lists`);
}
