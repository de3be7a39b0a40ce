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

  if (additionalProperties) {
    const entries = Object.entries(value).filter(([, given]) => given !== null && given !== undefined);
    return Object.fromEntries(
      entries.map(([key, given]) => [key, prune(given, additionalProperties, findings, `${path}[${key}]`)]),
    );
  }

  const prefix = path && `${path}.`;
  const known: JsonObject = {};
  for (const name of Object.keys(value)) {
    const given = value[name];
    if (given === null || given === undefined) continue;
    const field = own(properties, name);
    if (!field) findings.unknownField(prefix + name);
    else if (!isUnset(given, field)) known[name] = prune(given, field, findings, prefix + name);
  }
  for (const name of schema.required ?? []) if (!(name in known)) findings.missingField(prefix + name);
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
