import { isDeepStrictEqual } from 'node:util';
import { ANNOTATIONS, type ApiObject, type ClusterRole } from '@postern/api';
import { covers } from '@postern/rbac';
import type { AnyBinding } from '../rbac/kinds.js';

export const isExempt = ({ metadata }: ApiObject) =>
  metadata.annotations?.[ANNOTATIONS.autoupdate] === 'false';

function union<T>(present: readonly T[], wanted: readonly T[]): T[] {
  return [...present, ...wanted.filter((item) => !present.some((other) => isDeepStrictEqual(other, item)))];
}

function withMetadata<T extends ApiObject>(existing: T, { metadata: wanted }: ApiObject): T {
  const { metadata } = existing;
  return {
    ...existing,
    metadata: {
      ...metadata,
      ...(wanted.labels && { labels: { ...wanted.labels, ...metadata.labels } }),
      ...(wanted.annotations && { annotations: { ...wanted.annotations, ...metadata.annotations } }),
    },
  };
}

/** Restores what a default role is missing, and keeps what was added to it. */
export function reconcileRole(wanted: ClusterRole, existing: ClusterRole): ClusterRole {
  if (isExempt(existing)) return existing;
  const selectors = union(
    existing.aggregationRule?.clusterRoleSelectors ?? [],
    wanted.aggregationRule?.clusterRoleSelectors ?? [],
  );
  const missing = existing.aggregationRule
    ? []
    : wanted.rules.filter((rule) => !covers(existing.rules, [rule]));
  return {
    ...withMetadata(existing, wanted),
    rules: [...existing.rules, ...missing],
    ...(selectors.length > 0 && { aggregationRule: { clusterRoleSelectors: selectors } }),
  };
}

/** Restores what a default binding is missing, and keeps what was added to it. */
export function reconcileBinding(wanted: AnyBinding, existing: AnyBinding): AnyBinding {
  if (isExempt(existing)) return existing;
  // If someone bound another role under this name, its subjects must not get the default binding's role.
  if (!isDeepStrictEqual(existing.roleRef, wanted.roleRef)) return wanted;
  return { ...withMetadata(existing, wanted), subjects: union(existing.subjects, wanted.subjects) };
}
