// Kubernetes' strategic merge patch: a merge patch in which some lists merge by a key, with `$` directives.
import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { quote } from '../quoting.js';
import { badRequest } from '../status.js';
import { Budget } from './budget.js';
import type { MergeKeys } from './merge-keys.js';
import { arrange, idOf } from './merge-list.js';

const SET_ORDER = '$setElementOrder/';
const DELETE_FROM = '$deleteFromPrimitiveList/';

/** A dotted path. It is unset if no merged list is below it, so that a caller's long keys are never concatenated. */
type Path = string | undefined;

export function applyStrategicPatch(target: unknown, patch: JsonObject, mergeKeys: MergeKeys): JsonObject {
  return new StrategicMerge(mergeKeys).mergeObject(target, patch, '');
}

class StrategicMerge {
  /** Objects that may be mutated. A patch can name one element many times, and must not copy it each time. */
  private readonly copies = new Set<JsonObject>();
  private readonly visitedElements = new Budget(
    LIMITS.patchMergedElements,
    `a strategic patch may merge, order or filter at most ${LIMITS.patchMergedElements} list elements; use a merge patch`,
  );

  constructor(private readonly mergeKeys: MergeKeys) {}

  mergeObject(target: unknown, patch: JsonObject, path: Path): JsonObject {
    const { $patch: directive = 'merge', $retainKeys: retained } = patch;
    if (directive === 'delete') return {};
    if (directive !== 'merge' && directive !== 'replace')
      throw badRequest(`unknown patch type ${quote(directive)}`);

    const before = isJsonObject(target) && directive === 'merge' ? target : {};
    const fields = this.copies.has(before) ? before : { ...before };
    this.copies.add(fields);
    const names = Object.keys(patch);
    const directives = (prefix: string) =>
      names.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
    const ordered = directives(SET_ORDER).map((name) => ({ name, original: listOf(own(before, name)) }));

    for (const name of names) if (!isDirective(name)) this.mergeField(fields, name, patch[name], path);
    for (const name of directives(DELETE_FROM)) this.deleteFrom(fields, name, patch);
    for (const { name, original } of ordered) {
      const list = own(fields, name);
      if (!isList(list)) continue;
      const order = directiveList(patch, SET_ORDER + name);
      const key = this.keyAt(this.pathOf(path, name));
      if (key === undefined) continue;
      this.visitedElements.spend(list.length + order.length);
      setOwn(fields, name, arrange(list, order, original, key));
    }
    if (retained !== undefined) retain(fields, patch);
    return fields;
  }

  private mergeField(fields: JsonObject, name: string, value: unknown, path: Path): void {
    if (value === null) Reflect.deleteProperty(fields, name);
    else if (isList(value))
      setOwn(fields, name, this.mergeList(listOf(own(fields, name)), value, this.pathOf(path, name)));
    else if (isJsonObject(value))
      setOwn(fields, name, this.mergeObject(own(fields, name), value, this.pathOf(path, name)));
    else setOwn(fields, name, value);
  }

  private mergeList(target: unknown[], patch: unknown[], path: Path): unknown[] {
    const key = this.keyAt(path);
    const given = patch.filter((element) => !isReplaceMarker(element));
    if (key === undefined) return given;
    const written = given.filter((element) => !isDeletion(element));
    if (given.length < patch.length) return written;

    this.visitedElements.spend(target.length + given.length);
    const merged = new Map<string | undefined, unknown>();
    for (const element of target) merged.set(idOf(element, key), element);
    const idIn = (element: unknown) => {
      const id = idOf(element, key);
      if (id !== undefined) return id;
      const problem = key ? `lacks the merge key ${quote(key)}` : 'is not a string';
      throw badRequest(`an element of ${path ?? ''} in the patch ${problem}`);
    };
    // Deletions come first, wherever they stand.
    for (const element of given.filter(isDeletion)) merged.delete(idIn(element));
    const remaining = [...merged.values()];
    for (const element of written) {
      const id = idIn(element);
      merged.set(id, isJsonObject(element) ? this.mergeObject(merged.get(id), element, path) : element);
    }
    return arrange([...merged.values()], written, remaining, key);
  }

  private deleteFrom(fields: JsonObject, name: string, patch: JsonObject): void {
    const list = own(fields, name);
    if (!isList(list)) return;
    const toDelete = directiveList(patch, DELETE_FROM + name);
    this.visitedElements.spend(list.length + toDelete.length);
    const texts = textsIn(toDelete);
    const kept = list.filter((value) => !texts.has(value));
    setOwn(fields, name, kept);
  }

  private pathOf(parent: Path, name: string): Path {
    if (parent === undefined) return undefined;
    const path = parent ? `${parent}.${name}` : name;
    for (const merging of this.mergeKeys.keys()) if (merging.startsWith(path)) return path;
    return undefined;
  }

  private keyAt(path: Path): string | undefined {
    return path === undefined ? undefined : this.mergeKeys.get(path);
  }
}

function isDirective(name: string): boolean {
  return (
    name === '$patch' || name === '$retainKeys' || name.startsWith(SET_ORDER) || name.startsWith(DELETE_FROM)
  );
}

function retain(fields: JsonObject, patch: JsonObject): void {
  const kept = textsIn(directiveList(patch, '$retainKeys'));
  const lost = Object.keys(patch).find(
    (name) => !isDirective(name) && patch[name] !== null && !kept.has(name),
  );
  if (lost !== undefined) throw badRequest(`the patch sets ${quote(lost)}, which $retainKeys does not list`);
  for (const name of Object.keys(fields)) if (!kept.has(name)) Reflect.deleteProperty(fields, name);
}

function directiveList(patch: JsonObject, name: string): unknown[] {
  const value = patch[name];
  if (!isList(value)) throw badRequest(`${quote(name)} must be a list`);
  return value;
}

/** Keeps only strings: no kind has a list of other primitives. */
function textsIn(values: unknown[]): Set<unknown> {
  return new Set(values.filter((value) => typeof value === 'string'));
}

function isReplaceMarker(element: unknown): boolean {
  return isJsonObject(element) && element.$patch === 'replace';
}

function isDeletion(element: unknown): boolean {
  return isJsonObject(element) && element.$patch === 'delete';
}

function listOf(value: unknown): unknown[] {
  return isList(value) ? value : [];
}
