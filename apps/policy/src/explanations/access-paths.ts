import type { AccessPath, PolicyRule, SubjectReference } from '@postern/api';
import { EXPIRES_AT, type Grant } from '@postern/rbac';
import type { PastEvents } from '../queries/past-events.js';
import type { AnyBinding } from '../rbac/kinds.js';
import { originsOf } from './binding-origins.js';
import { isInUserProjects } from './dedicated-grants.js';
import { isDefaultGrant } from './default-grants.js';
import type { Path } from './explain.js';
import type { PointInTimePolicy } from './point-in-time-policy.js';

type Link = Omit<AccessPath, 'rule' | 'through'>;

/** Which parts of a grant the caller may see. */
export interface Disclosure {
  binding(grant: Grant): boolean;
  role(grant: Grant): boolean;
  /** Applies only where the binding is hidden. */
  subject(grant: Grant): boolean;
}

function subjectOf({ subject, binding }: Grant): SubjectReference {
  const { kind, name, namespace = binding.metadata.namespace } = subject as SubjectReference;
  return kind === 'ServiceAccount' ? { kind, name, namespace } : { kind, name };
}

/** The paths as a response shows them, with who created each binding and when. */
export async function describePaths(
  past: PastEvents,
  paths: readonly Path[],
  discloses: Disclosure,
  pointInTime?: PointInTimePolicy,
): Promise<AccessPath[]> {
  const grants = paths.flatMap(({ grant }) => (grant.through ? [grant, grant.through] : grant));
  const shown = [...new Set(grants)].filter((grant) => !isInUserProjects(grant) && discloses.binding(grant));
  const found = await originsOf(past, shown);
  const origins = new Map(shown.map((grant, index) => [grant, found[index]]));
  const revocations = await pointInTime?.revocationsOf(shown);

  function linkOf(grant: Grant): Link {
    const { metadata, roleRef } = grant.binding;
    const { name, namespace, annotations } = metadata;
    const kind = namespace ? 'RoleBinding' : 'ClusterRoleBinding';
    // Also shown if the binding is hidden, or the grant would seem to apply everywhere.
    const clusters = grant.clusters && [...grant.clusters];
    const role = { kind: roleRef.kind as AnyBinding['roleRef']['kind'], name: roleRef.name };
    const isDefault = isDefaultGrant(grant) || undefined;
    if (isInUserProjects(grant))
      return {
        subject: subjectOf(grant),
        default: true,
        binding: { kind, name, inUserProjects: true },
        role,
      };
    const origin = origins.get(grant);
    if (!origin)
      return {
        hidden: true,
        subject: discloses.subject(grant) ? subjectOf(grant) : undefined,
        default: isDefault,
        binding: { kind, clusters },
      };
    const revocation = revocations?.get(grant);
    return {
      subject: subjectOf(grant),
      default: isDefault,
      binding: {
        kind,
        name,
        namespace,
        createdBy: origin.created?.actor,
        createdAt: origin.created?.time,
        subjectAddedBy: origin.added?.actor,
        subjectAddedAt: origin.added?.time,
        expiresAt: annotations?.[EXPIRES_AT],
        clusters,
        reason: origin.reason,
        request: origin.approval?.request,
        approvedBy: origin.approval?.approver,
        changedBy: origin.changed?.actor,
        changedAt: origin.changed?.time,
        revokedBy: revocation?.actor,
        revokedAt: revocation?.time,
        truncated: origin.isIncomplete || revocation?.isUnknown,
      },
      role,
    };
  }

  return paths.map(({ grant, rule }) => ({
    ...linkOf(grant),
    rule: origins.has(grant) && discloses.role(grant) ? (rule as PolicyRule | undefined) : undefined,
    through: grant.through && linkOf(grant.through),
  }));
}
