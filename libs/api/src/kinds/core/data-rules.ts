// What Secrets and ConfigMaps have in common.
import { isDeepStrictEqual } from 'node:util';
import type { FieldError } from '../../status.js';
import { checkName, forbiddenField, invalidSecret } from '../../validation/field-errors.js';
import { dataKey } from '../../validation/name-rules.js';

type Data = Record<string, string> | undefined;

export function mapValues(data: Data, change: (value: string) => string): Record<string, string> {
  return Object.fromEntries(Object.entries(data ?? {}).map(([key, value]) => [key, change(value)]));
}

/** `base64` wraps its output, and Kubernetes accepts that. */
export const withoutLineBreaks = (encoded: string) => encoded.replace(/[\r\n]/g, '');

export function sizeOf(data: Data, encoding: 'utf8' | 'base64'): number {
  return Object.values(data ?? {}).reduce((sum, value) => sum + Buffer.byteLength(value, encoding), 0);
}

export function checkKeys(field: string, data: Data): FieldError[] {
  return Object.keys(data ?? {}).flatMap((key) => checkName(field, key, dataKey));
}

export function checkBase64(field: string, data: Data): FieldError[] {
  return Object.entries(data ?? {})
    .filter(
      ([key, value]) => !dataKey(key) && (value.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(value)),
    )
    .map(([key]) => invalidSecret(`${field}[${key}]`, 'must be base64'));
}

export function checkFrozen<T extends { immutable?: boolean }>(
  object: T,
  previous: T | undefined,
  fields: readonly (keyof T & string)[],
): FieldError[] {
  if (!previous?.immutable) return [];
  return fields
    .filter((field) => !isDeepStrictEqual(object[field], previous[field]))
    .map((field) => forbiddenField(field, 'field is immutable when `immutable` is set'));
}
