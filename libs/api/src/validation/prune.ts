import { isJsonObject, isList, own, type JsonObject } from '../json.js';
import type { JsonSchema } from '../schema/json-schema.js';

export interface Findings {
  unknownField(path: string): void;
  missingField(path: string): void;
  /** Throws, so that a long list of wrong values costs no more than one. */
  wrongType(path: string, expected: string): never;
}

/**
 * Copies the fields that the schema knows.
 * Go clients write out unset fields as null, "", [] or {}, so those count as absent.
 */
export function prune(value: unknown, schema: JsonSchema, findings: Findings, path = ''): unknown {
  const { type, items, properties, additionalProperties } = schema;
  if (type && typeOf(value) !== type) findings.wrongType(path, type);
  if (items && isList(value))
    return value.map((item, index) => prune(item, items, findings, `${path}[${index}]`));
  if (!isJsonObject(value) || !type) return value;

  const entries = Object.entries(value).filter(([, given]) => given !== null && given !== undefined);
  if (additionalProperties) {
    return Object.fromEntries(
      entries.map(([key, given]) => [key, prune(given, additionalProperties, findings, `${path}[${key}]`)]),
    );
  }

  const pathOf = (name: string) => (path ? `${path}.${name}` : name);
  const known: JsonObject = {};
  for (const [name, given] of entries) {
    const field = own(properties, name);
    const fieldPath = pathOf(name);
    if (!field) findings.unknownField(fieldPath);
    else if (!isUnset(given, field)) known[name] = prune(given, field, findings, fieldPath);
  }
  for (const name of schema.required ?? []) if (!(name in known)) findings.missingField(pathOf(name));
  return known;
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Number.isInteger(value)) return 'integer';
  return isList(value) ? 'array' : typeof value;
}

function isUnset(value: unknown, { type, nullable, additionalProperties }: JsonSchema): boolean {
  if (isList(value)) return type === 'array' && value.length === 0 && !nullable;
  if (isJsonObject(value))
    return (
      !!additionalProperties && Object.values(value).every((entry) => entry === null || entry === undefined)
    );
  return value === '';
}
