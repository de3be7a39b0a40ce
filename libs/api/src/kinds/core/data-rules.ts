// What Secrets and ConfigMaps have in common.
import { isDeepStrictEqual } from 'node:util';
import { setOwn } from '../../json.js';
import type { FieldError } from '../../status.js';
import { checkAll, checkName, forbiddenField } from '../../validation/field-errors.js';
import { dataKey } from '../../validation/name-rules.js';

type Data = Record<string, string> | undefined;

export function mapValues(data: Data, change: (value: string) => string): Record<string, string> {
  const changed: Record<string, string> = {};
  for (const key of Object.keys(data ?? {})) setOwn(changed, key, change(data?.[key] ?? ''));
  return changed;
}

export function sizeOf(data: Data, encoding: 'utf8' | 'base64'): number {
  return Object.values(data ?? {}).reduce((sum, value) => sum + Buffer.byteLength(value, encoding), 0);
}

export function checkKeys(field: string, data: Data): FieldError[] {
  return checkAll(Object.keys(data ?? {}), (key) => checkName(`${field}[${key}]`, key, dataKey));
}

export function checkImmutable<T extends { immutable?: boolean }>(
  object: T,
  previous: T | undefined,
  fields: readonly (keyof T & string)[],
): FieldError[] {
  if (!previous?.immutable) return [];
  return fields
    .filter((field) => !isDeepStrictEqual(object[field], previous[field]))
    .map((field) => forbiddenField(field, 'field is immutable when `immutable` is set'));
}
