import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import type { JsonSchema } from '../schema/json-schema.js';

/**
 * Copies the fields that the schema knows, and adds the paths of the others to `unknown`.
 * Go clients write out unset fields as null, "", [] or {}, so those count as absent.
 * A value of the wrong type is kept, for the schema to refuse.
 */
export function prune(value: unknown, schema: JsonSchema, unknown: string[], path = ''): unknown {
  const { items, properties, additionalProperties } = schema;
  if (items && isList(value)) {
    return items.properties
      ? value.map((item, index) => prune(item, items, unknown, `${path}[${index}]`))
      : value;
  }
  if (!isJsonObject(value)) return value;
  if (additionalProperties)
    return Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== null));
  if (!properties) return value;

  const known: JsonObject = {};
  for (const [name, given] of Object.entries(value)) {
    if (given === null || given === undefined) continue;
    const field = own(properties, name);
    const fieldPath = path ? `${path}.${name}` : name;
    if (!field) {
      unknown.push(fieldPath);
      continue;
    }
    const pruned = prune(given, field, unknown, fieldPath);
    if (!isUnset(pruned, field)) setOwn(known, name, pruned);
  }
  return known;
}

function isUnset(value: unknown, field: JsonSchema): boolean {
  if (field.nullable) return false;
  if (isList(value)) return value.length === 0;
  if (isJsonObject(value)) return field.additionalProperties !== undefined && Object.keys(value).length === 0;
  return value === '';
}
