// Kubernetes' strategic merge patch: a merge patch in which some lists merge by a key, with `$` directives.
import { isJsonObject, isList, own, type JsonObject } from '../json.js';
import { badRequest } from '../status.js';
import { quote } from '../validation/field-errors.js';
import { ITSELF, type MergeKeys } from './merge-keys.js';

const SET_ORDER = '$setElementOrder/';
const DELETE_FROM = '$deleteFromPrimitiveList/';

export function applyStrategicPatch(
  target: unknown,
  patch: JsonObject,
  mergeKeys: MergeKeys,
  path = '',
): JsonObject {
  const { $patch: directive = 'merge', $retainKeys: retained, ...changes } = patch;
  if (directive === 'delete') return {};
  if (directive !== 'merge' && directive !== 'replace')
    throw badRequest(`unknown patch type ${quote(directive)}`);

  const before = isJsonObject(target) && directive === 'merge' ? target : {};
  const fields = new Map(Object.entries(before));
  const pathOf = (name: string) => (path ? `${path}.${name}` : name);

  for (const [name, value] of Object.entries(changes)) {
    if (name.startsWith(SET_ORDER) || name.startsWith(DELETE_FROM)) continue;
    if (value === null) fields.delete(name);
    else if (isList(value))
      fields.set(name, mergeList(listOf(fields.get(name)), value, mergeKeys, pathOf(name)));
    else if (isJsonObject(value))
      fields.set(name, applyStrategicPatch(fields.get(name), value, mergeKeys, pathOf(name)));
    else fields.set(name, value);
  }
  for (const [name, doomed] of listDirectives(changes, DELETE_FROM, fields)) {
    const values = new Set(doomed);
    fields.set(
      name,
      listOf(fields.get(name)).filter((value) => !values.has(value)),
    );
  }
  for (const [name, order] of listDirectives(changes, SET_ORDER, fields)) {
    const key = mergeKeys.get(pathOf(name));
    if (key !== undefined)
      fields.set(name, arrange(listOf(fields.get(name)), order, listOf(own(before, name)), key));
  }

  if (retained === undefined) return Object.fromEntries(fields);
  const kept = new Set(directiveList('$retainKeys', retained));
  return Object.fromEntries([...fields].filter(([name]) => kept.has(name)));
}

function mergeList(target: unknown[], patch: unknown[], mergeKeys: MergeKeys, path: string): unknown[] {
  const key = mergeKeys.get(path);
  const given = patch.filter((element) => !isReplaceMarker(element));
  if (key === undefined || given.length < patch.length) return given;

  const merged = new Map(target.map((element) => [idOf(element, key), element]));
  for (const element of given) {
    const id = idOf(element, key);
    if (id === undefined)
      throw badRequest(`an element of ${path} in the patch lacks the merge key ${quote(key)}`);
    if (!isJsonObject(element)) merged.set(id, element);
    else if (element.$patch === 'delete') merged.delete(id);
    else merged.set(id, applyStrategicPatch(merged.get(id), element, mergeKeys, path));
  }
  return arrange([...merged.values()], given, target, key);
}

/**
 * Puts the elements that `order` names in that order. As in Kubernetes, each of the others goes before
 * the next named one if it stood before it in `original`, and else further back.
 */
function arrange(elements: unknown[], order: unknown[], original: unknown[], key: string): unknown[] {
  const positionsIn = (list: unknown[]) => {
    const positions = new Map(list.map((element, index) => [idOf(element, key), index]));
    return (element: unknown) => positions.get(idOf(element, key)) ?? -1;
  };
  const wanted = positionsIn(order);
  const stood = positionsIn(original);
  const named = elements.filter((element) => wanted(element) >= 0).sort((a, b) => wanted(a) - wanted(b));
  const others = elements.filter((element) => wanted(element) < 0).sort((a, b) => stood(b) - stood(a));

  const arranged: unknown[] = [];
  for (const element of named) {
    while (others.length > 0 && stood(others.at(-1)) < stood(element)) arranged.push(others.pop());
    arranged.push(element);
  }
  return arranged.concat(others.reverse());
}

/** The directives with this prefix that concern a list which exists, by that list's name. */
function listDirectives(
  patch: JsonObject,
  prefix: string,
  fields: Map<string, unknown>,
): [string, unknown[]][] {
  return Object.entries(patch)
    .filter(([name]) => name.startsWith(prefix) && isList(fields.get(name.slice(prefix.length))))
    .map(([name, value]) => [name.slice(prefix.length), directiveList(name, value)]);
}

function directiveList(name: string, value: unknown): unknown[] {
  if (!isList(value)) throw badRequest(`${quote(name)} must be a list`);
  return value;
}

function isReplaceMarker(element: unknown): boolean {
  return isJsonObject(element) && element.$patch === 'replace' && Object.keys(element).length === 1;
}

function idOf(element: unknown, key: string): unknown {
  if (key === ITSELF) return element;
  return isJsonObject(element) ? element[key] : undefined;
}

function listOf(value: unknown): unknown[] {
  return isList(value) ? value : [];
}
