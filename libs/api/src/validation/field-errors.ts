import { isDeepStrictEqual } from 'node:util';
import { quote } from '../quoting.js';
import { MAX_CAUSES, type FieldError } from '../status.js';
import type { NameRule } from './name-rules.js';

/** Such as `rules[0].verbs` or `metadata.annotations[example.org/note]`. */
export function fieldAt(path: readonly PropertyKey[]): string {
  return path
    .map((key) => (typeof key === 'string' && /^\w+$/.test(key) ? `.${key}` : `[${String(key)}]`))
    .join('')
    .replace(/^\./, '');
}

export function required(field: string, detail?: string): FieldError {
  return {
    field,
    reason: 'FieldValueRequired',
    message: detail ? `Required value: ${detail}` : 'Required value',
  };
}

export function invalidValue(field: string, value: unknown, detail: string): FieldError {
  return { field, reason: 'FieldValueInvalid', message: `Invalid value: ${quote(value)}: ${detail}` };
}

/** For a field whose value is a secret. */
export function invalidSecret(field: string, detail: string): FieldError {
  return invalidValue(field, '<secret contents redacted>', detail);
}

/** For a patch that cannot be decoded, or whose result cannot. */
export function invalidPatch(detail: string): FieldError {
  return { field: 'patch', reason: 'FieldValueInvalid', message: `Invalid value: ${detail}` };
}

export function notSupported(field: string, value: unknown, supported: readonly unknown[]): FieldError {
  const message = `Unsupported value: ${quote(value)}: supported values: ${supported.map((each) => quote(each)).join(', ')}`;
  return { field, reason: 'FieldValueNotSupported', message };
}

export function forbiddenField(field: string, detail: string): FieldError {
  return { field, reason: 'FieldValueForbidden', message: `Forbidden: ${detail}` };
}

export function duplicate(field: string, value: unknown): FieldError {
  return { field, reason: 'FieldValueDuplicate', message: `Duplicate value: ${quote(value)}` };
}

export function tooLong(field: string, max: number, unit = 'bytes'): FieldError {
  return { field, reason: 'FieldValueTooLong', message: `Too long: may not be more than ${max} ${unit}` };
}

export function tooMany(field: string, max: number, unit = 'items'): FieldError {
  return { field, reason: 'FieldValueTooLong', message: `Too many: must have at most ${max} ${unit}` };
}

// The checks below return lists, so that a kind's validation can be written as one list of them.

export function errorIf(broken: boolean, error: FieldError): FieldError[] {
  return broken ? [error] : [];
}

/** An absent name passes, because the schema decides whether it is required. */
export function checkName(field: string, name: string | undefined, rule: NameRule): FieldError[] {
  const problem = name === undefined ? undefined : rule(name);
  return problem ? [invalidValue(field, name, problem)] : [];
}

/** Collects the errors of all items, and stops at `MAX_CAUSES`. */
export function checkAll<T>(
  items: readonly T[],
  check: (item: T, index: number) => FieldError[],
): FieldError[] {
  const errors: FieldError[] = [];
  items.some((item, index) => {
    for (const error of check(item, index)) errors.push(error);
    return errors.length >= MAX_CAUSES;
  });
  return errors;
}

/** The same for the elements of the list at `field`. */
export function checkEach<T>(
  field: string,
  items: readonly T[],
  check: (field: string, item: T) => FieldError[],
): FieldError[] {
  return checkAll(items, (item, index) => check(`${field}[${index}]`, item));
}

export function checkNames(field: string, names: readonly string[], rule: NameRule): FieldError[] {
  return checkAll(names, (name, index) => {
    if (name === '') return [required(`${field}[${index}]`)];
    return rule(name) ? checkName(`${field}[${index}]`, name, rule) : [];
  });
}

export function checkUnchanged<T>(
  object: T,
  previous: T | undefined,
  fields: readonly (keyof T & string)[],
): FieldError[] {
  if (!previous) return [];
  return fields
    .filter((field) => !isDeepStrictEqual(object[field], previous[field]))
    .map((field) => invalidValue(field, object[field], 'field is immutable'));
}
