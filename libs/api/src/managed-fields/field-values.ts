import { isJsonObject, isList, isSameJson, own } from '../json.js';
import { storedKindOf, type Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { withMaskedControls } from '../schema/text-formats.js';
import { childPath, fieldPath, itemStep, ROOT, type FieldPath } from './field-path.js';
import { shapeOf, type Shape } from './shape.js';

/** The value of a struct, a map or a list whose parts have paths of their own. */
export const CONTAINER = Symbol('container');

export type FieldValues = ReadonlyMap<FieldPath, unknown>;

export const METADATA = fieldPath(ROOT, 'metadata');

export interface Part {
  path: FieldPath;
  value: unknown;
  shape: Shape;
}

const ATOMIC: Shape = { type: 'atomic' };

/** The parts of a value that can have a manager. An atomic value has none, nor has one of the wrong type. */
export function partsOf({ path, value, shape }: Part): Part[] {
  if (shape.type === 'list' && isList(value)) {
    return value.flatMap((item) => {
      const step = itemStep(shape.key, item);
      return step === undefined ? [] : { path: childPath(path, step), value: item, shape: ATOMIC };
    });
  }
  if (!isJsonObject(value) || shape.type === 'atomic' || shape.type === 'list') return [];
  return Object.keys(value).flatMap((name) => {
    const inner = shape.type === 'map' ? ATOMIC : shape.fields.get(name);
    return inner ? { path: fieldPath(path, name), value: own(value, name), shape: inner } : [];
  });
}

/** What clients have set in a stored object. An empty list or map counts as unset, as it does for Go's clients. */
export function fieldValuesOf(served: Kind, stored: ApiObject | undefined): FieldValues {
  const values = new Map<FieldPath, unknown>();
  if (!stored) return values;

  function collect(part: Part): boolean {
    const { path, value, shape } = part;
    const isAtomic = shape.type === 'atomic';
    const isSet = isAtomic ? !isUnset(value) : partsOf(part).map(collect).includes(true);
    if (isSet) values.set(path, isAtomic ? value : CONTAINER);
    return isSet;
  }

  const kind = storedKindOf(served);
  const masked = withMaskedControls(kind, stored);
  collect({ path: ROOT, value: kind.withoutServerFields?.(masked) ?? masked, shape: shapeOf(kind) });
  values.delete(ROOT);
  values.delete(METADATA);
  return values;
}

const isUnset = (value: unknown) =>
  value === undefined || value === null || (isList(value) && value.length === 0);

/** The paths that were added, changed or removed. */
export function changedPaths(before: FieldValues, after: FieldValues): Set<FieldPath> {
  const changed = new Set([...before.keys()].filter((path) => !after.has(path)));
  for (const [path, value] of after) if (!isSameJson(value, before.get(path))) changed.add(path);
  return changed;
}
