import { LIMITS } from '../limits.js';
import type { FieldError } from '../status.js';
import { invalidValue, tooLong } from '../validation/field-errors.js';

const UNPRINTABLE = /[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;

export function checkManager(field: string, name: string): FieldError[] {
  if (Buffer.byteLength(name) > LIMITS.managerBytes) return [tooLong(field, LIMITS.managerBytes)];
  return name.search(UNPRINTABLE) < 0 ? [] : [invalidValue(field, name, 'must be printable characters')];
}

/** The manager of a write that names none: the product in its User-Agent, such as `kubectl`. */
export function managerOfUserAgent(userAgent: string): string {
  const [product = ''] = userAgent.slice(0, LIMITS.managerBytes).split('/', 1);
  // A header is read as Latin-1, so only its ASCII is reliable.
  return product.replace(/[^ -~]/g, '') || 'unknown';
}
