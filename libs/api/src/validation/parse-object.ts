import type { z } from 'zod';
import { MAX_SIZE, measure } from '../bodies/bounds.js';
import { isJsonObject, type JsonObject } from '../json.js';
import { apiVersionOf, type Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { quote } from '../quoting.js';
import { jsonSchemaOf } from '../schema/json-schema.js';
import { withMaskedControls } from '../schema/text-formats.js';
import { badRequest, invalid, MAX_CAUSES, type FieldError, type StatusError } from '../status.js';
import { fieldAt, invalidPatch, invalidValue, notSupported, required } from './field-errors.js';
import { checkMetadata } from './metadata.js';
import { rejectControlCharacters } from './control-characters.js';
import { posternKeyWarnings } from './postern-keys.js';
import { prune } from './prune.js';

type FieldValidation = 'Strict' | 'Warn' | 'Ignore';

interface ParseOptions<T> {
  fieldValidation?: FieldValidation;
  /** Whether the body is the result of a JSON, merge or strategic patch. */
  isPatched?: boolean;
  /** The object that an update replaces, with its secret fields. */
  previous?: T;
}

const MAX_UNKNOWN_FIELDS_NAMED = 20;

/**
 * Turns a request body into a valid object with its defaults, or throws a StatusError. As in Kubernetes, a value
 * of the wrong type is a BadRequest unless a patch put it there, and any other error is Invalid.
 */
export function parseObject<T extends ApiObject>(
  kind: Kind<T>,
  body: unknown,
  { fieldValidation = 'Warn', isPatched = false, previous: stored }: ParseOptions<T> = {},
): { object: T; warnings: string[] } {
  if (kind.maxValues) measure(body, { ...MAX_SIZE, values: kind.maxValues });
  const undecodable = isPatched ? badPatch : cannotHandle;
  const { known, unknownFields } = knownFieldsOf(kind, body, undecodable);
  const unknown = unknownFields.map((path) => `unknown field ${quote(path)}`);
  if (fieldValidation === 'Strict' && unknown.length > 0)
    throw undecodable(kind, `strict decoding error: ${unknown.join(', ')}`, body);

  const previous = stored && withMaskedControls(kind, stored);
  const shaped = parseShape(kind, known);
  // A review may hold control characters, because it is only returned to its sender.
  const object = kind.nameRule === 'nameless' ? shaped : rejectControlCharacters(kind, shaped, previous);
  const errors = [
    ...checkMetadata(kind, object.metadata, previous?.metadata),
    ...(kind.validate?.(object, previous) ?? []),
  ];
  if (errors.length > 0) throw invalid(kind, object.metadata.name, errors);
  const warnings = [
    ...posternKeyWarnings(kind, object.metadata),
    ...(fieldValidation === 'Warn' ? unknown : []),
    ...(kind.warnings?.(object) ?? []),
  ];
  return { object, warnings: warnings.slice(0, MAX_CAUSES) };
}

function knownFieldsOf(
  kind: Kind,
  body: unknown,
  undecodable: typeof badPatch,
): { known: unknown; unknownFields: string[] } {
  const unknownFields: string[] = [];
  const fieldErrors: FieldError[] = [];
  const known = prune(withTypeOf(kind, body, undecodable), jsonSchemaOf(kind), {
    unknownField(path) {
      if (unknownFields.length < MAX_UNKNOWN_FIELDS_NAMED) unknownFields.push(path);
    },
    // The schema reports these too, but only after it has found every one.
    fieldError(error) {
      if (fieldErrors.push(error) === MAX_CAUSES) throw invalid(kind, nameIn(body), fieldErrors);
    },
    refuse(error) {
      throw invalid(kind, nameIn(body), [error]);
    },
    wrongType(path, expected) {
      throw undecodable(kind, `${quote(path)} must be ${expected}`, body);
    },
  });
  return { known, unknownFields };
}

function withTypeOf(kind: Kind, body: unknown, undecodable: typeof badPatch): JsonObject {
  if (!isJsonObject(body)) throw undecodable(kind, 'the body must be an object', body);
  const apiVersion = apiVersionOf(kind);
  if (body.apiVersion && body.apiVersion !== apiVersion) {
    const why = `the API version in the data (${quote(body.apiVersion)}) does not match the expected API version (${apiVersion})`;
    throw undecodable(kind, why, body);
  }
  if (body.kind && body.kind !== kind.kind) {
    const why = `the kind in the data (${quote(body.kind)}) does not match the expected kind (${kind.kind})`;
    throw undecodable(kind, why, body);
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
  const field = fieldAt(issue.path);
  if (value === undefined) return required(field);
  if (issue.code === 'invalid_value') return notSupported(field, value, issue.values);
  return invalidValue(field, value, issue.message);
}

function nameIn(body: unknown): string {
  const name = isJsonObject(body) && isJsonObject(body.metadata) && body.metadata.name;
  return typeof name === 'string' ? name : '';
}

function badPatch(kind: Kind, why: string, patched: unknown): StatusError {
  return invalid(kind, nameIn(patched), [invalidPatch(why)]);
}

function cannotHandle({ kind, version }: Kind, why: string): StatusError {
  return badRequest(`${kind} in version "${version}" cannot be handled as a ${kind}: ${why}`);
}
