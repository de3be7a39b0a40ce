import { isJsonObject, type JsonObject } from '../json.js';
import { childPath, ROOT, stepsOf, type FieldPath } from './field-path.js';

/** Marks a path that is in the set although it also leads to others. */
const SELF = '.';
/** Longer than the path of any kind's map or list. Each path below one repeats it, so it must be short. */
const MAX_PARENT_LENGTH = 200;

/** A set of paths as the tree that `managedFields` holds. Equal sets give equal JSON. */
export function toFieldsV1(paths: ReadonlySet<FieldPath>): JsonObject {
  const tree: JsonObject = {};
  const members = new Set<JsonObject>();
  // A path sorts before those that it leads to.
  for (const path of [...paths].sort()) {
    let node = tree;
    for (const step of stepsOf(path)) {
      if (members.has(node)) node[SELF] ??= {};
      node = (node[step] ??= {}) as JsonObject;
    }
    members.add(node);
  }
  return tree;
}

/** Skips what cannot be a path, since a client may have written the tree. */
export function fromFieldsV1(tree: JsonObject): Set<FieldPath> {
  const paths = new Set<FieldPath>();
  function visit(node: JsonObject, path: FieldPath): void {
    const steps = Object.keys(node);
    if (path !== ROOT && (steps.length === 0 || steps.includes(SELF))) paths.add(path);
    if (path.length > MAX_PARENT_LENGTH) return;
    for (const step of steps) {
      const child = node[step];
      if (step !== SELF && isJsonObject(child)) visit(child, childPath(path, step));
    }
  }
  visit(tree, ROOT);
  return paths;
}
