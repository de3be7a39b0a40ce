import type { z } from 'zod';
import { isJsonObject, type JsonObject } from '../json.js';
import { apiVersionOf, type Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { jsonSchemaOf } from '../schema/json-schema.js';
import { badRequest, invalid, MAX_CAUSES, type FieldError, type StatusError } from '../status.js';
import { invalidValue, notSupported, quote, required } from './field-errors.js';
import { checkMetadata } from './metadata.js';
import { prune } from './prune.js';

export type FieldValidation = 'Strict' | 'Warn' | 'Ignore';

export interface ParseOptions<T> {
  fieldValidation?: FieldValidation;
  /** The object that an update replaces, with its secret fields. */
  previous?: T;
}

const MAX_UNKNOWN_FIELDS_NAMED = 20;

/**
 * Turns what a client sent into a valid object with its defaults, or throws a StatusError.
 * As in Kubernetes, a value of the wrong type is a bad request, and any other fault makes the object invalid.
 */
export function parseObject<T extends ApiObject>(
  kind: Kind<T>,
  body: unknown,
  { fieldValidation = 'Warn', previous }: ParseOptions<T> = {},
): { object: T; warnings: string[] } {
  const { known, unknownFields } = knownFieldsOf(kind, body);
  const complaints = unknownFields
    .slice(0, MAX_UNKNOWN_FIELDS_NAMED)
    .map((path) => `unknown field ${quote(path)}`);
  if (fieldValidation === 'Strict' && complaints.length > 0) {
    throw cannotHandle(kind, `strict decoding error: ${complaints.join(', ')}`);
  }

  const object = parseShape(kind, known);
  const errors = [...checkMetadata(kind, object.metadata), ...(kind.validate?.(object, previous) ?? [])];
  if (errors.length > 0) throw invalid(kind, object.metadata.name, errors);
  const warnings = [...(fieldValidation === 'Warn' ? complaints : []), ...(kind.warnings?.(object) ?? [])];
  return { object, warnings };
}

function knownFieldsOf(kind: Kind, body: unknown): { known: unknown; unknownFields: string[] } {
  const unknownFields: string[] = [];
  const missing: FieldError[] = [];
  const known = prune(withTypeOf(kind, body), jsonSchemaOf(kind), {
    unknownField: (path) => unknownFields.push(path),
    // The schema reports these too, but only after it has found every one.
    missingField(path) {
      if (missing.push(required(path)) === MAX_CAUSES) throw invalid(kind, nameIn(body), missing);
    },
    wrongType(path, expected) {
      throw cannotHandle(kind, `${quote(path)} must be of type ${expected}`);
    },
  });
  return { known, unknownFields };
}

function withTypeOf(kind: Kind, body: unknown): JsonObject {
  if (!isJsonObject(body)) throw cannotHandle(kind, 'the body must be an object');
  const apiVersion = apiVersionOf(kind);
  if (body.apiVersion && body.apiVersion !== apiVersion) {
    throw badRequest(
      `the API version in the data (${quote(body.apiVersion)}) does not match the expected API version (${apiVersion})`,
    );
  }
  if (body.kind && body.kind !== kind.kind) {
    throw badRequest(
      `the kind in the data (${quote(body.kind)}) does not match the expected kind (${kind.kind})`,
    );
  }
  return body.apiVersion && body.kind ? body : { ...body, apiVersion, kind: kind.kind };
}

function parseShape<T extends ApiObject>(kind: Kind<T>, known: unknown): T {
  const result = kind.schema.safeParse(known);
  if (result.success) return result.data;

  const errors = result.error.issues.map((issue) => {
    const value = issue.path.reduce<unknown>(
      (parent, key) => Reflect.get(Object(parent) as object, key),
      known,
    );
    return fieldErrorOf(issue, value);
  });
  throw invalid(kind, nameIn(known), errors);
}

function fieldErrorOf(issue: z.core.$ZodIssue, value: unknown): FieldError {
  const field = fieldOf(issue);
  if (value === undefined) return required(field);
  if (issue.code === 'invalid_value') return notSupported(field, value, issue.values);
  return invalidValue(field, value, issue.message);
}

function fieldOf({ path }: z.core.$ZodIssue): string {
  return path
    .map((key) => (typeof key === 'string' ? `.${key}` : `[${String(key)}]`))
    .join('')
    .slice(1);
}

function nameIn(body: unknown): string {
  const name = isJsonObject(body) && isJsonObject(body.metadata) && body.metadata.name;
  return typeof name === 'string' ? name : '';
}

function cannotHandle({ kind, version }: Kind, why: string): StatusError {
  return badRequest(`${kind} in version "${version}" cannot be handled as a ${kind}: ${why}`);
}
