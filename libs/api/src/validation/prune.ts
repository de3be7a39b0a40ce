import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import type { JsonSchema } from '../schema/json-schema.js';
import type { FieldError } from '../status.js';
import { invalidValue, notSupported, required, tooLong, tooMany } from './field-errors.js';

export interface Findings {
  unknownField(path: string): void;
  /** A fault that the kind's schema would find too. */
  fault(error: FieldError): void;
  /** These throw, so that the rest of a huge body costs nothing. */
  pastLimit(error: FieldError): never;
  wrongType(path: string, expected: string): never;
}

/**
 * Copies the fields that the schema knows.
 * Go clients write out unset fields as null, "", [] or {}, so those count as absent.
 */
export function prune(value: unknown, schema: JsonSchema, findings: Findings, path = ''): unknown {
  const { type, items, additionalProperties } = schema;
  if (!type) return value;
  if (typeOf(value) !== type) findings.wrongType(path, type);
  if (isList(value)) {
    if (value.length > (schema.maxItems ?? Infinity)) findings.pastLimit(tooMany(path, schema.maxItems ?? 0));
    return items ? pruneList(value, items, findings, path) : value;
  }
  if (!isJsonObject(value)) {
    checkScalar(value, schema, findings, path);
    return value;
  }
  return additionalProperties
    ? pruneMap(value, additionalProperties, findings, path)
    : pruneStruct(value, schema, findings, path);
}

function pruneList(list: unknown[], items: JsonSchema, findings: Findings, path: string): unknown[] {
  // Most long lists are of plain texts, which need no path each.
  const isPlain = items.type === 'string' && Object.keys(items).length === 1;
  return list.map((item, index) =>
    isPlain && typeof item === 'string' ? item : prune(item, items, findings, `${path}[${index}]`),
  );
}

function pruneMap(map: JsonObject, values: JsonSchema, findings: Findings, path: string): JsonObject {
  const known: JsonObject = {};
  for (const key of Object.keys(map)) {
    if (!isNull(map[key])) setOwn(known, key, prune(map[key], values, findings, `${path}[${key}]`));
  }
  return known;
}

function pruneStruct(struct: JsonObject, schema: JsonSchema, findings: Findings, path: string): JsonObject {
  const prefix = path && `${path}.`;
  const known: JsonObject = {};
  for (const name of Object.keys(struct)) {
    const given = struct[name];
    if (isNull(given)) continue;
    const field = own(schema.properties, name);
    if (!field) findings.unknownField(prefix + name);
    else if (!isUnset(given, field)) known[name] = prune(given, field, findings, prefix + name);
  }
  for (const name of schema.required ?? []) if (!(name in known)) findings.fault(required(prefix + name));
  return known;
}

const patterns = new Map<string, RegExp>();

function matches(pattern: string, text: string): boolean {
  let compiled = patterns.get(pattern);
  if (!compiled) patterns.set(pattern, (compiled = new RegExp(pattern)));
  return compiled.test(text);
}

function checkScalar(value: unknown, schema: JsonSchema, findings: Findings, path: string): void {
  if (schema.enum && !schema.enum.includes(value)) findings.fault(notSupported(path, value, schema.enum));
  if (typeof value === 'number') {
    const { minimum = -Infinity, maximum = Infinity } = schema;
    if (value < minimum || value > maximum)
      findings.fault(invalidValue(path, value, `must be from ${minimum} to ${maximum}`));
  } else if (typeof value === 'string') {
    const { maxLength = Infinity, pattern, format = 'value' } = schema;
    if (value.length > maxLength) findings.pastLimit(tooLong(path, maxLength, 'characters'));
    if (pattern && !matches(pattern, value))
      findings.fault(invalidValue(path, value, `must be a valid ${format}`));
  }
}

const isNull = (value: unknown) => value === null || value === undefined;

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Number.isInteger(value)) return 'integer';
  return isList(value) ? 'array' : typeof value;
}

function isUnset(value: unknown, { type, nullable, additionalProperties }: JsonSchema): boolean {
  if (isList(value)) return type === 'array' && value.length === 0 && !nullable;
  if (isJsonObject(value))
    return !!additionalProperties && Object.keys(value).every((key) => isNull(value[key]));
  return value === '';
}
