import { storedKindOf, type Kind } from '../kind.js';
import { mergeKeysOf } from '../patches/merge-keys.js';
import { jsonSchemaOf, type JsonSchema } from '../schema/json-schema.js';
import { fieldPath, ROOT, type FieldPath } from './field-path.js';

/** How a value is divided among managers. The values of a map and the items of a list are atomic. */
export type Shape =
  | { type: 'atomic' }
  | { type: 'map' }
  | { type: 'list'; key: string }
  | { type: 'struct'; fields: ReadonlyMap<string, Shape> };

/** They identify the object, or only the server sets them. */
const UNMANAGED = new Set([
  'apiVersion',
  'kind',
  'status',
  ...[
    'name',
    'namespace',
    'uid',
    'resourceVersion',
    'generation',
    'creationTimestamp',
    'deletionTimestamp',
    'deletionGracePeriodSeconds',
    'managedFields',
    'selfLink',
  ].map((field) => `metadata.${field}`),
]);

const shapes = new WeakMap<Kind, Shape>();

/** The fields that can have a manager. Every representation of a stored kind has the same ones. */
export function shapeOf(served: Kind): Shape {
  const kind = storedKindOf(served);
  let shape = shapes.get(kind);
  if (!shape) shapes.set(kind, (shape = shapeAt(kind, jsonSchemaOf(kind), '')));
  return shape;
}

function shapeAt(kind: Kind, { properties, additionalProperties }: JsonSchema, path: string): Shape {
  const key = mergeKeysOf(kind).get(path);
  if (key !== undefined) return { type: 'list', key };
  if (additionalProperties) return { type: 'map' };
  if (!properties || kind.atomicFields?.includes(path)) return { type: 'atomic' };
  const fields = Object.entries(properties).flatMap(([name, field]): [string, Shape][] => {
    const inner = path ? `${path}.${name}` : name;
    return UNMANAGED.has(inner) ? [] : [[name, shapeAt(kind, field, inner)]];
  });
  return { type: 'struct', fields: new Map(fields) };
}

/** The paths of the fields that a shape names, as opposed to the keys of its maps and the items of its lists. */
export function namedPathsOf(shape: Shape, parent = ROOT): FieldPath[] {
  if (shape.type !== 'struct') return [];
  return [...shape.fields].flatMap(([name, field]) => {
    const path = fieldPath(parent, name);
    return [path, ...namedPathsOf(field, path)];
  });
}
