import { z } from 'zod';
import { MAX_SIZE } from '../bodies/bounds.js';
import { isJsonObject, isList, isSameJson } from '../json.js';
import type { Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ManagedFieldsEntry } from '../object.js';
import type { FieldPath } from './field-path.js';
import { METADATA, type FieldValues } from './field-values.js';
import { fromFieldsV1, toFieldsV1 } from './fields-v1.js';
import { isWithin } from './limits.js';
import { checkManager } from './manager-name.js';
import { namedPathsOf, shapeOf } from './shape.js';

/** An entry of `managedFields`, with its fields as a set. */
export interface Manager extends Omit<ManagedFieldsEntry, 'fieldsType' | 'fieldsV1'> {
  paths: ReadonlySet<FieldPath>;
}

/** An applier stays the same manager when it changes to another API version. */
export function idOf({ manager, operation, apiVersion, subresource }: Omit<Manager, 'paths'>): string {
  return JSON.stringify([manager, operation, operation === 'Update' && apiVersion, subresource]);
}

export function managersOf(entries: readonly ManagedFieldsEntry[] = []): Manager[] {
  return entries.map(({ fieldsType, fieldsV1, ...head }) => ({ ...head, paths: fromFieldsV1(fieldsV1) }));
}

/** In Kubernetes' order. */
export function entriesOf(managers: readonly Manager[]): ManagedFieldsEntry[] | undefined {
  if (managers.length === 0) return undefined;
  const rank = ({ operation, time = '', manager, apiVersion }: Manager) =>
    [operation, time, manager, apiVersion].join('\0');
  return managers
    .toSorted((a, b) => (rank(a) < rank(b) ? -1 : 1))
    .map(({ paths, ...head }) => ({ ...head, fieldsType: 'FieldsV1', fieldsV1: toFieldsV1(paths) }));
}

const name = z.string().refine((text) => checkManager('', text).length === 0);
const sentEntries = z.array(
  z.object({
    manager: name.default(''),
    operation: z.enum(['Apply', 'Update']),
    apiVersion: name.min(1),
    time: z.iso
      .datetime({ precision: 0 })
      .nullish()
      .transform((time) => time ?? undefined),
    fieldsType: z.literal('FieldsV1'),
    fieldsV1: z.custom<Record<string, unknown>>(isJsonObject).default({}),
    subresource: name.optional(),
  }),
);

/**
 * The managers that a client wrote into an object, as `kubectl` does when it moves to server-side apply. `[{}]` or
 * `[]` removes them all. As in Kubernetes, anything else that is not valid leaves them as they are.
 */
export function managersSent(sent: unknown): Manager[] | undefined {
  if (!isList(sent) || sent.length > LIMITS.appliers + LIMITS.updaters) return undefined;
  if (sent.length === 0 || isSameJson(sent, [{}])) return [];
  if (!isWithin(sent, { ...MAX_SIZE, containers: 2 * LIMITS.managedFields })) return undefined;
  const entries = sentEntries.safeParse(sent).data;
  return entries && [...new Map(managersOf(entries).map((manager) => [idOf(manager), manager])).values()];
}

export const keeping = (manager: Manager, keeps: (path: FieldPath) => boolean): Manager => ({
  ...manager,
  paths: new Set([...manager.paths].filter(keeps)),
});

/**
 * Drops the paths that are not in the object, and then the managers without any. An applier may own a named field
 * that is empty. Updaters share no field, so their entries together are never much larger than the object.
 */
export function withinObject(kind: Kind, managers: readonly Manager[], values: FieldValues): Manager[] {
  const named = new Set(namedPathsOf(shapeOf(kind)).filter((path) => path !== METADATA));
  const updated = new Set<FieldPath>();
  const takeOnce = (path: FieldPath) => values.has(path) && updated.size < updated.add(path).size;
  const mayApply = (path: FieldPath) => values.has(path) || named.has(path);
  return managers
    .map((manager) => keeping(manager, manager.operation === 'Apply' ? mayApply : takeOnce))
    .filter(({ paths }) => paths.size > 0);
}
