import type { FieldError } from '../../status.js';
import { errorIf, tooLong } from '../../validation/field-errors.js';

/** A consent accumulates the scopes of many authorizations. */
export const MAX_CONSENTED_SCOPES = 1_000;

/** An object that was stored with more than `max` items may keep them. */
export function checkCount(field: string, count: number, max: number, stored = 0): FieldError[] {
  const message = `Too many: ${count}: must have at most ${max} items`;
  return errorIf(count > Math.max(max, stored), { field, reason: 'FieldValueTooLong', message });
}

/** Entries that are already stored may be of any length. */
export function checkEntries(
  field: string,
  entries: readonly string[],
  stored: readonly string[] = [],
  max: { count: number; length: number },
): FieldError[] {
  const kept = new Set(stored);
  const long = entries.findIndex((entry) => entry.length > max.length && !kept.has(entry));
  return [
    ...checkCount(field, entries.length, max.count, stored.length),
    ...errorIf(long >= 0, tooLong(`${field}[${long}]`, max.length)),
  ];
}
