import { isDeepStrictEqual } from 'node:util';
import { MAX_CAUSES, type FieldError } from '../status.js';
import type { NameRule } from './name-rules.js';

const MAX_QUOTED = 300;

/** Shows a client's value in a message, without letting it make the message huge. */
export function quote(value: unknown): string {
  const text = JSON.stringify(value ?? '');
  return text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED).toWellFormed()}...` : text;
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

export function notSupported(field: string, value: unknown, supported: readonly unknown[]): FieldError {
  const message = `Unsupported value: ${quote(value)}: supported values: ${supported.map(quote).join(', ')}`;
  return { field, reason: 'FieldValueNotSupported', message };
}

export function forbiddenField(field: string, detail: string): FieldError {
  return { field, reason: 'FieldValueForbidden', message: `Forbidden: ${detail}` };
}

export function duplicate(field: string, value: unknown): FieldError {
  return { field, reason: 'FieldValueDuplicate', message: `Duplicate value: ${quote(value)}` };
}

export function tooLong(field: string, maxBytes: number): FieldError {
  return { field, reason: 'FieldValueTooLong', message: `Too long: may not be more than ${maxBytes} bytes` };
}

// The checks below give lists, so that a kind's rules read as one list of them.

export function errorIf(broken: boolean, error: FieldError): FieldError[] {
  return broken ? [error] : [];
}

/** An absent name passes: whether it is required is the schema's to say. */
export function checkName(field: string, name: string | undefined, rule: NameRule): FieldError[] {
  const problem = name === undefined ? undefined : rule(name);
  return problem ? [invalidValue(field, name, problem)] : [];
}

export function checkNames(field: string, names: readonly string[], rule: NameRule): FieldError[] {
  const errors: FieldError[] = [];
  for (const [index, name] of names.entries()) {
    const at = `${field}[${index}]`;
    errors.push(...(name === '' ? [required(at)] : checkName(at, name, rule)));
    if (errors.length >= MAX_CAUSES) break;
  }
  return errors;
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
