/** Compares and edits the clusters that bindings name. Where `clusters` is undefined, it means everywhere. */
import { annotated, ANNOTATIONS, clustersOf, type RoleBinding, type Subject } from '@postern/api';
import type { Binding } from '@postern/rbac';
import { reachOf } from './reach.js';

type Clusters = readonly string[] | undefined;
type Placed = Pick<Binding, 'metadata' | 'roleRef'>;

/** The annotations of a binding with these limits, if it has any. */
export function limitAnnotations(clusters: Clusters, expiresAt?: string): Record<string, string> | undefined {
  if (!clusters && expiresAt === undefined) return undefined;
  return {
    ...(clusters && { [ANNOTATIONS.clusters]: clusters.join(',') }),
    ...(expiresAt !== undefined && { [ANNOTATIONS.expiresAt]: expiresAt }),
  };
}

/**
 * Whether `other` applies wherever `binding` does. Naming a cluster can widen a ClusterRoleBinding, from the
 * namespaces that Postern manages there to all of it.
 */
export function reachesNoFurther(binding: Placed, other: Placed): boolean {
  const clusters = clustersOf(binding);
  if (!clusters) return !clustersOf(other);
  return clusters.every((cluster) => reachOf(binding, cluster) === reachOf(other, cluster));
}

/** A binding that applies everywhere cannot leave out a cluster, so a revocation on some does not change it. */
export const isRevocableOn = (binding: Placed, clusters: Clusters) =>
  !clusters || (clustersOf(binding) ?? []).some((cluster) => clusters.includes(cluster));

interface Revocation {
  /** The binding as it should be stored. It may have no subject left. */
  changed: RoleBinding;
  /** The clusters on which the subjects keep the role. */
  keptOn: string[];
  /** A binding to create for those clusters, if `changed` has other subjects, which lose nothing. */
  rest?: { metadata: Partial<RoleBinding['metadata']> } & Pick<RoleBinding, 'roleRef' | 'subjects'>;
}

/** Takes a binding's role from some of its subjects, on some clusters. */
export function revokeOn(binding: RoleBinding, removed: Subject[], clusters: Clusters): Revocation {
  const { metadata, roleRef } = binding;
  const subjects = binding.subjects.filter((subject) => !removed.includes(subject));
  const keptOn = (clusters && clustersOf(binding)?.filter((cluster) => !clusters.includes(cluster))) ?? [];
  if (keptOn.length === 0) return { changed: { ...binding, subjects }, keptOn };

  const { [ANNOTATIONS.expiresAt]: expiresAt, [ANNOTATIONS.reason]: reason } = metadata.annotations ?? {};
  const annotations = {
    ...limitAnnotations(keptOn, expiresAt),
    ...(reason && { [ANNOTATIONS.reason]: reason }),
  };
  if (subjects.length === 0) return { changed: annotated(binding, annotations), keptOn };
  // With the same owners and expiry, it ends when the original would have.
  const own = { generateName: `${metadata.name}-`, annotations, ownerReferences: metadata.ownerReferences };
  return { changed: { ...binding, subjects }, keptOn, rest: { metadata: own, roleRef, subjects: removed } };
}
