import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import type { JsonSchema } from '../schema/json-schema.js';
import type { FieldError } from '../status.js';
import { isBase64 } from './base64.js';
import { invalidValue, notSupported, required, tooLong, tooMany } from './field-errors.js';

interface Reporter {
  unknownField(path: string): void;
  /** An error that the kind's schema would find too. */
  fieldError(error: FieldError): void;
  /** These throw, so that the rest of a huge body costs nothing. */
  refuse(error: FieldError): never;
  /** `expected` is such as "of type string". */
  wrongType(path: string, expected: string): never;
}

/**
 * Copies the fields that the schema knows.
 * Go clients write out unset fields as null, "", [] or {}, so those count as absent.
 * In a map of texts, null is "".
 */
export function prune(value: unknown, schema: JsonSchema, reporter: Reporter, path = ''): unknown {
  const { type, items, additionalProperties } = schema;
  if (!type) return value;
  if (typeOf(value) !== type) reporter.wrongType(path, `of type ${type}`);
  if (isList(value)) {
    if (value.length > (schema.maxItems ?? Infinity)) reporter.refuse(tooMany(path, schema.maxItems ?? 0));
    return items ? pruneList(value, items, reporter, path) : value;
  }
  if (!isJsonObject(value)) {
    checkScalar(value, schema, reporter, path);
    return value;
  }
  return additionalProperties
    ? pruneMap(value, additionalProperties, reporter, path)
    : pruneStruct(value, schema, reporter, path);
}

function pruneList(list: unknown[], items: JsonSchema, reporter: Reporter, path: string): unknown[] {
  // Most long lists hold plain strings, for which no path needs to be built.
  const isPlain = items.type === 'string' && !(items.enum ?? items.pattern ?? items.maxLength);
  return list.map((item, index) => {
    if (isPlain && typeof item === 'string') return item;
    const at = `${path}[${index}]`;
    return prune(item ?? emptyElement(items, reporter, at), items, reporter, at);
  });
}

/** Go reads null as the empty value. Some empty values match everything, so each list must opt in. */
function emptyElement({ type, nullable }: JsonSchema, reporter: Reporter, path: string): unknown {
  if (!type) return null;
  if (!nullable) reporter.refuse(required(path, 'may not be null'));
  return type === 'string' ? '' : {};
}

function pruneMap(map: JsonObject, values: JsonSchema, reporter: Reporter, path: string): JsonObject {
  const known: JsonObject = {};
  for (const key of Object.keys(map)) {
    const value = map[key] === null && values.type === 'string' ? '' : map[key];
    if (!isNull(value)) setOwn(known, key, prune(value, values, reporter, `${path}[${key}]`));
  }
  return known;
}

function pruneStruct(struct: JsonObject, schema: JsonSchema, reporter: Reporter, path: string): JsonObject {
  const prefix = path && `${path}.`;
  const known: JsonObject = {};
  for (const name of Object.keys(struct)) {
    const given = struct[name];
    if (given === undefined) continue;
    const field = own(schema.properties, name);
    if (!field) reporter.unknownField(prefix + name);
    else if (!isUnset(given, field, prefix + name))
      known[name] = prune(given, field, reporter, prefix + name);
  }
  for (const name of schema.required ?? [])
    if (!(name in known)) reporter.fieldError(required(prefix + name));
  return known;
}

const patterns = new Map<string, RegExp>();

function matches(pattern: string, text: string): boolean {
  let compiled = patterns.get(pattern);
  if (!compiled) patterns.set(pattern, (compiled = new RegExp(pattern)));
  return compiled.test(text);
}

function checkScalar(value: unknown, schema: JsonSchema, reporter: Reporter, path: string): void {
  if (schema.enum && !schema.enum.includes(value))
    reporter.fieldError(notSupported(path, value, schema.enum));
  if (typeof value === 'number') {
    const { minimum = -Infinity, maximum = Infinity } = schema;
    if (value < minimum || value > maximum)
      reporter.fieldError(invalidValue(path, value, `must be from ${minimum} to ${maximum}`));
  } else if (typeof value === 'string') {
    const { maxLength = Infinity, pattern, format = 'value' } = schema;
    if (value.length > maxLength) reporter.refuse(tooLong(path, maxLength, 'characters'));
    if (format === 'byte' && !isBase64(value)) reporter.wrongType(path, 'base64');
    if (!pattern || matches(pattern, value)) return;
    if (isKubernetesTime(schema, path)) reporter.wrongType(path, 'an RFC 3339 time');
    reporter.fieldError(invalidValue(path, value, `must be a valid ${format}`));
  }
}

const isNull = (value: unknown) => value === null || value === undefined;

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Number.isInteger(value)) return 'integer';
  return isList(value) ? 'array' : typeof value;
}

/** Go cannot decode a malformed one. A time in a `spec` is Postern's own, and is validated like any other text. */
const isKubernetesTime = ({ format }: JsonSchema, path: string) =>
  format === 'date-time' && !path.startsWith('spec.');

function isUnset(value: unknown, field: JsonSchema, path: string): boolean {
  const { type = 'string', nullable, additionalProperties } = field;
  if (isList(value)) return type === 'array' && value.length === 0 && !nullable;
  if (isJsonObject(value)) return !!additionalProperties && Object.keys(value).length === 0;
  return value === null || (value === '' && type === 'string' && !isKubernetesTime(field, path));
}
