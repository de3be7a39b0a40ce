import { isJsonObject, own } from '../json.js';
import { AS_SET } from '../patches/merge-keys.js';

/** Steps in the notation of FieldsV1, such as `f:data` or `k:{"name":"a"}`, each with a NUL before it. */
export type FieldPath = string;

export const ROOT: FieldPath = '';
const SEPARATOR = '\0';

export const childPath = (parent: FieldPath, step: string): FieldPath => parent + SEPARATOR + step;

export const fieldPath = (parent: FieldPath, ...names: string[]): FieldPath =>
  names.reduce((path, name) => childPath(path, `f:${name}`), parent);

export const stepsOf = (path: FieldPath): string[] => path.split(SEPARATOR).slice(1);

/** The step to an item of a list with this merge key. An item without its key has none. */
export function itemStep(key: string, item: unknown): string | undefined {
  const id = key === AS_SET ? item : isJsonObject(item) ? own(item, key) : undefined;
  if (typeof id !== 'string') return undefined;
  return key === AS_SET ? `v:${JSON.stringify(id)}` : `k:${JSON.stringify({ [key]: id })}`;
}

/** The paths and all that lead to them. */
export function withParents(paths: Iterable<FieldPath>): Set<FieldPath> {
  const all = new Set<FieldPath>();
  for (let path of paths) {
    for (; path !== ROOT && !all.has(path); path = path.slice(0, path.lastIndexOf(SEPARATOR))) all.add(path);
  }
  return all;
}

/** As Kubernetes words a conflict: `.data.a`, `.secrets[name="a"]` or `.metadata.finalizers[="a"]`. */
export function describePath(path: FieldPath): string {
  return stepsOf(path).map(describeStep).join('');
}

function describeStep(step: string): string {
  const text = step.slice(2);
  if (step.startsWith('f:')) return `.${text}`;
  return step.startsWith('v:') ? `[=${text}]` : text.replace(/^\{"(\w+)":(.*)\}$/s, '[$1=$2]');
}
