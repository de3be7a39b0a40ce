// What an applied configuration does to an object. A value of the wrong type is copied, for the parser to refuse.
import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import { quote } from '../quoting.js';
import { badRequest } from '../status.js';
import { childPath, describePath, fieldPath, itemStep, ROOT, type FieldPath } from './field-path.js';
import { partsOf, type Part } from './field-values.js';
import type { Shape } from './shape.js';

/** The paths that a configuration names. A null or an empty map names the field itself. */
export function appliedPathsOf(configuration: unknown, shape: Shape): Set<FieldPath> {
  const paths = new Set<FieldPath>();
  function visit(part: Part): void {
    const { path, value } = part;
    const isEmpty = value === null || (isJsonObject(value) && Object.keys(value).length === 0);
    if (part.shape.type === 'atomic' || isEmpty) paths.add(path);
    else partsOf(part).forEach(visit);
  }
  partsOf({ path: ROOT, value: configuration, shape }).forEach(visit);
  return paths;
}

/** Mutates neither value. */
export function merge(live: unknown, applied: unknown, shape: Shape, path = ROOT): unknown {
  if (shape.type === 'atomic') return applied;
  if (applied === null) return live;
  if (shape.type === 'list')
    return isList(applied) ? mergeItems(isList(live) ? live : [], applied, shape.key, path) : applied;
  if (!isJsonObject(applied)) return applied;
  const merged: JsonObject = isJsonObject(live) ? { ...live } : {};
  for (const name of Object.keys(applied)) {
    const field = shape.type === 'struct' ? shape.fields.get(name) : undefined;
    const value = own(applied, name);
    setOwn(merged, name, field ? merge(own(merged, name), value, field, fieldPath(path, name)) : value);
  }
  return merged;
}

/** The applied items come in their own order, and the others keep their places among them. */
function mergeItems(live: unknown[], applied: unknown[], key: string, path: FieldPath): unknown[] {
  const places = new Map<string | undefined, number>();
  applied.forEach((item, place) => {
    const step = itemStep(key, item);
    if (step === undefined)
      throw badRequest(`${describePath(path)}: item ${place} must ${key ? `have a ${key}` : 'be a string'}`);
    if (places.has(step))
      throw badRequest(`duplicate entries for ${quote(describePath(childPath(path, step)))}`);
    places.set(step, place);
  });
  const livePlaces = live.map((item) => places.get(itemStep(key, item)));
  const shared = [...new Set(livePlaces)].filter((place) => place !== undefined).sort((a, b) => b - a);

  const merged: unknown[] = [];
  let taken = 0;
  livePlaces.forEach((place, index) => {
    if (place === undefined) merged.push(live[index]);
    else if (place === shared.at(-1)) {
      shared.pop();
      while (taken <= place) merged.push(applied[taken++]);
    }
  });
  return merged.concat(applied.slice(taken));
}

/**
 * Removes what is at these paths. A struct goes as a whole, with its defaults. A map or a list keeps the parts that
 * are not among the paths, such as an account's generated secrets.
 */
export function without(paths: ReadonlySet<FieldPath>, value: unknown, shape: Shape, path = ROOT): unknown {
  if (shape.type === 'list' && isList(value))
    return value.filter((item) => !paths.has(childPath(path, itemStep(shape.key, item) ?? '')));
  if (shape.type === 'atomic' || shape.type === 'list' || !isJsonObject(value)) return value;
  const kept: JsonObject = {};
  for (const name of Object.keys(value)) {
    const inner = fieldPath(path, name);
    const field = shape.type === 'struct' ? shape.fields.get(name) : undefined;
    const goesInParts = field?.type === 'map' || field?.type === 'list';
    if (paths.has(inner) && !goesInParts) continue;
    setOwn(kept, name, field ? without(paths, own(value, name), field, inner) : own(value, name));
  }
  return kept;
}
