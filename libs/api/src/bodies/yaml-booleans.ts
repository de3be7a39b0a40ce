// Kubernetes reads YAML 1.1, in which `yes` and `off` are booleans wherever they stand. Here they are booleans
// only in a field that takes one, so that `country: no` stays text.
import { KINDS } from '../kinds/registry.js';
import { jsonSchemaOf, type JsonSchema } from '../schema/json-schema.js';
import type { Path } from './duplicate-fields.js';

const TRUE = /^(?:y|Y|yes|Yes|YES|on|On|ON)$/;
const FALSE = /^(?:n|N|no|No|NO|off|Off|OFF)$/;

/** The fields of all kinds together, since a body is decoded before its kind is known. */
interface Field {
  isBoolean: boolean;
  children: Map<string, Field>;
}

let root: Field | undefined;

/** The value of an unquoted word at `path`. */
export function wordOrBoolean(word: string, path: Path): string | boolean {
  const isTrue = TRUE.test(word);
  return (isTrue || FALSE.test(word)) && takesBoolean(path) ? isTrue : word;
}

function takesBoolean(path: Path): boolean {
  let field: Field | undefined = (root ??= KINDS.map(jsonSchemaOf).reduce(withSchema, newField()));
  for (const key of path) if (typeof key === 'string') field = field?.children.get(key);
  return field?.isBoolean ?? false;
}

const newField = (): Field => ({ isBoolean: false, children: new Map() });

function withSchema(field: Field, { type, items, properties = {} }: JsonSchema): Field {
  if (items) return withSchema(field, items);
  field.isBoolean ||= type === 'boolean';
  for (const [name, schema] of Object.entries(properties))
    field.children.set(name, withSchema(field.children.get(name) ?? newField(), schema));
  return field;
}
