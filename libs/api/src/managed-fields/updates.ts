import { apiVersionOf, type Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { FieldPath } from './field-path.js';
import { changedPaths, CONTAINER, type FieldValues } from './field-values.js';
import { idOf, keeping, withinObject, type Manager } from './managers.js';

const OLDEST_UPDATERS = 'ancient-changes';

/** The managers after a write that is not an apply: its manager takes what it changed from all others. */
export function afterUpdate(
  kind: Kind,
  managers: readonly Manager[],
  writer: { manager: string; time: string },
  before: FieldValues,
  after: FieldValues,
): Manager[] {
  const changed = changedPaths(before, after);
  const written = [...changed].filter((path) => after.has(path));
  const isUntouched = (path: FieldPath) => !changed.has(path) || after.get(path) === CONTAINER;
  const remaining = managers.map((manager) => keeping(manager, isUntouched));
  if (written.length === 0) return withinLimit(withinObject(kind, remaining, after));

  const own = { ...writer, operation: 'Update' as const, apiVersion: apiVersionOf(kind) };
  const earlier = remaining.find((manager) => idOf(manager) === idOf(own));
  const paths = new Set([...(earlier?.paths ?? []), ...written]);
  const others = remaining.filter((manager) => manager !== earlier);
  return withinLimit(withinObject(kind, [{ ...own, paths }, ...others], after));
}

/** Joins the oldest updaters into one, as Kubernetes does. */
function withinLimit(managers: Manager[]): Manager[] {
  const age = ({ manager, time = '' }: Manager) => (manager === OLDEST_UPDATERS ? '' : `${time} ${manager}`);
  const updaters = managers
    .filter(({ operation }) => operation === 'Update')
    .sort((a, b) => (age(a) < age(b) ? -1 : 1));
  const oldest = updaters.slice(0, Math.max(0, updaters.length - LIMITS.updaters + 1));
  const last = oldest.at(-1);
  if (!last || oldest.length === 1) return managers;
  const paths = new Set(oldest.flatMap((manager) => [...manager.paths]));
  const { operation, apiVersion, time } = last;
  return [
    ...managers.filter((manager) => !oldest.includes(manager)),
    { manager: OLDEST_UPDATERS, operation, apiVersion, time, paths },
  ];
}
