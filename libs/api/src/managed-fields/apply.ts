import { maxSizeAfter, measure } from '../bodies/bounds.js';
import { isJsonObject, type JsonObject } from '../json.js';
import { apiVersionOf, servedAs, storedKindOf, type Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ApiObject } from '../object.js';
import { jsonSchemaOf } from '../schema/json-schema.js';
import { badRequest, conflict, invalid, MAX_CAUSES } from '../status.js';
import { tooMany } from '../validation/field-errors.js';
import { conflictError } from './conflicts.js';
import { describePath, fieldPath, ROOT, withParents, type FieldPath } from './field-path.js';
import { changedPaths, CONTAINER, fieldValuesOf, METADATA, type FieldValues } from './field-values.js';
import { CLIENT_SIDE_KUBECTL, LAST_APPLIED, SERVER_SIDE_KUBECTL } from './last-applied.js';
import { lastAppliedPathsOf, withLastApplied } from './last-applied.js';
import { hasTooManyFields, tooManyFields } from './limits.js';
import { idOf, keeping, managersOf, withinObject, type Manager } from './managers.js';
import { appliedPathsOf, merge, without } from './merge.js';
import { ownershipAfterApply, type Ownership } from './ownership.js';
import { shapeOf } from './shape.js';

interface ApplyRequest {
  configuration: unknown;
  manager: string;
  force?: boolean;
}

export interface MergedApply {
  /** The object in the request's representation. Like any body, it must go through `parseObject`. */
  body: unknown;
  warnings: string[];
  /** Takes the parsed body, in its stored kind. Throws the conflicts of an apply without force. */
  claim(object: ApiObject): Ownership;
}

/** A server-side apply to `previous`, which is of the stored kind and has its secret fields. */
export function mergeApply(kind: Kind, previous: ApiObject | undefined, request: ApplyRequest): MergedApply {
  const sent = requireConfiguration(request.configuration);
  const configuration = kind.normalizeApplied?.(sent) ?? sent;
  if ([previous, configuration].some((each) => hasTooManyFields(kind, each))) throw tooManyFields();
  const shape = shapeOf(kind);
  const before = fieldValuesOf(kind, previous);

  const head = { manager: request.manager, operation: 'Apply' as const, apiVersion: apiVersionOf(kind) };
  const managers = managersBefore(kind, previous, before);
  const isApplier = (manager: Manager) => idOf(manager) === idOf(head);
  const earlier = managers.find(isApplier);
  const others = managers.filter((manager) => manager !== earlier);
  const applied = appliedPathsOf(configuration, shape);
  const paths = previous ? withinReach(kind, applied, earlier) : applied;

  const wanted = withParents([METADATA, ...applied]);
  const dropped = [...withParents(earlier?.paths ?? [])].filter((path) => !wanted.has(path));
  const ownedByOthers = withParents(others.flatMap((manager) => [...manager.paths]));
  const removed = new Set(dropped.filter((path) => !ownedByOthers.has(path)));
  const live = previous && liveFieldsOf(kind, previous);
  const merged = without(removed, merge(live, configuration, shape), shape) as JsonObject;
  const isKubectl = request.manager === SERVER_SIDE_KUBECTL;
  const body = isKubectl ? withLastApplied(merged, sent) : merged;
  measure(body, maxSizeAfter(live));

  function rejectConflicts(isTaken: (path: FieldPath) => boolean): void {
    const taken = others.flatMap((owner) =>
      [...owner.paths].filter(isTaken).map((path) => ({ owner, path })),
    );
    if (taken.length === 0) return;
    const ownAlready = isKubectl && previous ? lastAppliedPathsOf(kind, previous) : undefined;
    const conflicts = taken.filter(({ path }) => !ownAlready?.has(path));
    if (conflicts.length > 0) throw conflictError(conflicts);
  }

  function claim(object: ApiObject): Ownership {
    const { name, uid } = object.metadata;
    if (uid && !previous)
      throw conflict(
        kind,
        name,
        'uid mismatch: the configuration names a UID, and the object does not exist',
      );
    const after = fieldValuesOf(kind, object);
    const changed = changedPaths(before, after);
    // Rewriting the annotation is the server's doing. kubectl finds its client-side fields by who owns it.
    if (isKubectl) changed.delete(LAST_APPLIED);
    const isTaken = (path: FieldPath) =>
      changed.has(path) && (after.get(path) ?? before.get(path)) !== CONTAINER;
    if (!request.force) rejectConflicts(isTaken);

    const remaining = others.map((manager) => keeping(manager, (path) => !isTaken(path)));
    const result = withinObject(kind, [{ ...head, time: earlier?.time, paths }, ...remaining], after);
    if (!earlier && result.filter(({ operation }) => operation === 'Apply').length > LIMITS.appliers)
      throw invalid(kind, name, [tooMany('metadata.managedFields', LIMITS.appliers, 'appliers')]);
    // An apply that names no field is no reason to start recording, which would append an event.
    const isRecorded = previous?.metadata.managedFields !== undefined || result.some(isApplier);
    return ownershipAfterApply(kind, isRecorded ? result : [], isApplier);
  }

  const staying = dropped.filter(
    (path) =>
      !removed.has(path) && path !== LAST_APPLIED && before.has(path) && before.get(path) !== CONTAINER,
  );
  return { body, warnings: staying.slice(0, MAX_CAUSES).map((path) => whyItStays(path, others)), claim };
}

function requireConfiguration(sent: unknown): JsonObject {
  if (!isJsonObject(sent) || !sent.apiVersion || !sent.kind)
    throw badRequest('an applied configuration must be an object with an apiVersion and a kind');
  if (isJsonObject(sent.metadata) && (sent.metadata.managedFields ?? null) !== null)
    throw badRequest('metadata.managedFields must be nil');
  return sent;
}

/** An object without managers was made by Postern or by an older version, or its managers were reset. */
function managersBefore(kind: Kind, previous: ApiObject | undefined, values: FieldValues): Manager[] {
  if (!previous || previous.metadata.managedFields) return managersOf(previous?.metadata.managedFields);
  const head = { operation: 'Update', apiVersion: apiVersionOf(kind) } as const;
  // kubectl takes over from whoever owns its annotation, and then removes all of that manager's other fields.
  const clientSide = new Set([LAST_APPLIED, ...lastAppliedPathsOf(kind, previous)]);
  const managers = [
    { ...head, manager: CLIENT_SIDE_KUBECTL, paths: clientSide },
    { ...head, manager: 'before-first-apply', paths: new Set(values.keys()) },
  ];
  return withinObject(kind, managers, values);
}

/** Whoever cannot change a field through this representation cannot change who manages it either. */
function withinReach({ updatableFields }: Kind, applied: Set<FieldPath>, earlier?: Manager): Set<FieldPath> {
  if (!updatableFields) return applied;
  const reach = new Set(updatableFields.map((names) => fieldPath(ROOT, ...names)));
  const kept = [...(earlier?.paths ?? [])].filter((path) => !reach.has(path));
  return new Set([...kept, ...[...applied].filter((path) => reach.has(path))]);
}

/** Leaves out what another representation derives, such as `userNames`, which would bring back a removed subject. */
function liveFieldsOf(kind: Kind, stored: ApiObject): JsonObject {
  const { properties = {} } = jsonSchemaOf(storedKindOf(kind));
  return Object.fromEntries(Object.entries(servedAs(kind, stored)).filter(([name]) => name in properties));
}

/** Without this, someone who drops `subjects` from a manifest would believe that the access is gone. */
function whyItStays(path: FieldPath, others: readonly Manager[]): string {
  const owner = others.find(({ paths }) => paths.has(path))?.manager ?? '';
  return `${describePath(path)} is no longer applied, but it stays because ${JSON.stringify(owner)} manages it too`;
}
