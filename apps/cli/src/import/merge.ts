/** Decides what becomes of an object that exists both in the source and here. */
import { isDeepStrictEqual } from 'node:util';
import { ANNOTATIONS, type ApiObject, Group, GROUPS, Identity, Namespace, RoleBinding } from '@postern/api';
import { clustersOf, isSameJson, ServiceAccount, type Subject, User } from '@postern/api';
import { expiryOf } from '@postern/rbac';
import { describeSubject } from '../reviews/format.js';
import { lacking } from './aggregation.js';
import { isDefault } from './control-plane.js';
import { without } from './convert.js';
import { type AnyRole, type Binding, is, isBinding, isRole } from './objects.js';
import { ADMIN, isStandard } from './project-defaults.js';

export interface MergeOptions {
  overwrite: boolean;
  /** Who requested the object's project here. */
  requester?: string;
}

/** `object` is `existing` itself if nothing changes. */
export type Merged = { object: ApiObject } | { conflict: string };

const DIFFERS = 'it exists here, and differs: to replace it, pass --overwrite';

export const subjectKeysOf = ({ subjects, metadata }: Binding) =>
  subjects.map((each: Subject) =>
    describeSubject({
      ...each,
      namespace: each.kind === 'ServiceAccount' ? (each.namespace ?? metadata.namespace) : undefined,
    }),
  );

const areSame = (a: readonly string[], b: readonly string[]) => isDeepStrictEqual(new Set(a), new Set(b));

function union<T>(present: readonly T[], wanted: readonly T[]): T[] {
  return [...present, ...wanted.filter((item) => !present.some((other) => isSameJson(other, item)))];
}

/** Postern's own objects are only ever added to. */
export const isOwnDefault = (existing: ApiObject) =>
  isDefault(existing) || (is(RoleBinding, existing) && isStandard(existing));

export function merge(wanted: ApiObject, existing: ApiObject, options: MergeOptions): Merged {
  if (isBinding(wanted) && isBinding(existing)) {
    const { kind, name } = existing.roleRef;
    if (!isSameJson(wanted.roleRef, existing.roleRef))
      return { conflict: `it exists here, and binds the ${kind} "${name}": rename or delete one of the two` };
    if (isOwnDefault(existing) || isRequestersBinding(wanted, existing, options))
      return addSubjects(wanted, existing);
  }
  // Postern creates this group empty.
  if (is(Group, wanted) && is(Group, existing) && existing.metadata.name === GROUPS.dedicatedAdmins) {
    const users = union(existing.users, wanted.users);
    return { object: users.length > existing.users.length ? ({ ...existing, users } as Group) : existing };
  }
  const isAddedTo = isRole(existing) && isDefault(existing);
  const object = isAddedTo
    ? addRules(wanted as AnyRole, existing)
    : withMetadata(wanted, replaced(wanted, existing));
  if (isSameJson(object, existing)) return { object: existing };
  return isAddedTo || options.overwrite || onlyAdds(object, existing) ? { object } : { conflict: DIFFERS };
}

/** Whether it is the `admin` binding as a project request made it, or as an earlier import left it. */
function isRequestersBinding(wanted: Binding, existing: Binding, { requester }: MergeOptions): boolean {
  if (existing.metadata.name !== ADMIN || requester === undefined) return false;
  const [present, own] = [subjectKeysOf(existing), describeSubject({ kind: 'User', name: requester })];
  return areSame(present, [own]) || areSame(present, [own, ...subjectKeysOf(wanted)]);
}

function addSubjects(wanted: Binding, existing: Binding): Merged {
  const [present, keys] = [new Set(subjectKeysOf(existing)), subjectKeysOf(wanted)];
  const added = wanted.subjects.filter((_, index) => !present.has(keys[index] ?? ''));
  if (added.length === 0) return { object: existing };
  if (expiryOf(wanted) !== expiryOf(existing))
    return { conflict: 'the binding of this name here has another expiry: rename the one in the source' };
  if (!isDeepStrictEqual(clustersOf(wanted), clustersOf(existing)))
    return { conflict: 'the binding of this name here is for other clusters: rename the one in the source' };
  return { object: { ...existing, subjects: [...existing.subjects, ...added] } as Binding };
}

/** The rules of an aggregated role come from its parts, which are imported too. */
function addRules(wanted: AnyRole, role: AnyRole): AnyRole {
  // A label can make it a part of another role.
  const labels = wanted.metadata.labels
    ? { ...wanted.metadata.labels, ...role.metadata.labels }
    : role.metadata.labels;
  const existing = { ...role, metadata: { ...role.metadata, labels } };
  const selectors = existing.aggregationRule?.clusterRoleSelectors;
  if (!selectors)
    return { ...existing, rules: [...existing.rules, ...lacking(existing.rules, wanted.rules)] };
  const clusterRoleSelectors = union(selectors, wanted.aggregationRule?.clusterRoleSelectors ?? []);
  return { ...existing, aggregationRule: { clusterRoleSelectors } };
}

/** The existing object with the source's content. Order does not count, nor does what a login keeps up to date. */
function replaced(wanted: ApiObject, existing: ApiObject): ApiObject {
  const change = <T extends ApiObject>(object: T, fields: Partial<T>) => ({ ...object, ...fields });
  if (isBinding(wanted) && isBinding(existing))
    return areSame(subjectKeysOf(wanted), subjectKeysOf(existing))
      ? existing
      : change(existing, { subjects: wanted.subjects });
  if (isRole(wanted) && isRole(existing)) {
    const { aggregationRule, rules } = wanted;
    return change(existing, { aggregationRule, rules: aggregationRule ? existing.rules : rules });
  }
  if (is(Group, wanted) && is(Group, existing))
    return areSame(wanted.users, existing.users) ? existing : change(existing, { users: wanted.users });
  if (is(User, wanted) && is(User, existing)) {
    const isKnown = wanted.identities.every((name) => existing.identities.includes(name));
    return isKnown ? existing : change(existing, { identities: wanted.identities });
  }
  if (is(Identity, wanted) && is(Identity, existing)) return change(existing, { user: wanted.user });
  if (is(ServiceAccount, wanted) && is(ServiceAccount, existing)) {
    return change(existing, {
      secrets: union(existing.secrets, wanted.secrets),
      imagePullSecrets: union(existing.imagePullSecrets, wanted.imagePullSecrets),
      automountServiceAccountToken:
        wanted.automountServiceAccountToken ?? existing.automountServiceAccountToken,
    });
  }
  return existing;
}

/** Labels and annotations that only this side has stay, such as an expiry that was added here. */
function withMetadata({ metadata: wanted }: ApiObject, object: ApiObject): ApiObject {
  const { labels, annotations } = object.metadata;
  const isKept = (key: string) =>
    annotations?.[key] !== undefined && (key === ANNOTATIONS.requester || !wanted.annotations?.[key]);
  const merged = (present: Record<string, string> | undefined, added: Record<string, string> = {}) =>
    Object.keys(added).length === 0 ? present : { ...present, ...added };
  return {
    ...object,
    metadata: {
      ...object.metadata,
      labels: merged(labels, wanted.labels),
      annotations: merged(annotations, without(wanted.annotations ?? {}, isKept)),
    },
  };
}

/** Projects and accounts often exist already, with nothing of their own that could be lost. */
function onlyAdds(object: ApiObject, existing: ApiObject): boolean {
  if (object.kind !== Namespace.kind && object.kind !== ServiceAccount.kind) return false;
  return (['labels', 'annotations'] as const).every((field) =>
    Object.entries(existing.metadata[field] ?? {}).every(
      ([key, value]) => !value || object.metadata[field]?.[key] === value,
    ),
  );
}
