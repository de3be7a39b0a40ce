import { GROUPS } from '@postern/api';
import {
  CLUSTER,
  grantsOf,
  type Grant,
  type PolicyReader,
  type RoleRef,
  type RuleSet,
  type User,
} from '@postern/rbac';
import { clusterGroup, projectGroup, type ProjectIdentity } from './groups.js';
import { reachOf } from './reach.js';
import { copyOf, type RoleCopy } from './role-copy.js';

/** The most roles that are copied for one project, and that one request names. */
export const MAX_ROLES = 100;

export interface HeldRole {
  group: string;
  copy: RoleCopy;
  /** The role as Postern has it. */
  role: RuleSet;
  isClusterWide: boolean;
  /** The first grant of the role. A member of `system:masters` needs none. */
  grant: Grant | undefined;
}

export interface Place {
  cluster: string;
  /** Set only for an active project that the cluster selects. */
  project?: ProjectIdentity | undefined;
}

const CLUSTER_ADMIN: RoleRef = { kind: 'ClusterRole', name: 'cluster-admin' };

/**
 * The roles that a user holds at `now` in the whole of a cluster, and in one project's namespace there. `policy` must
 * include the grants for that cluster. Scopes are not looked at.
 */
export function rolesHeld(
  policy: PolicyReader,
  user: User,
  { cluster, project }: Place,
  now: number,
): HeldRole[] {
  const clusterWide = new Map<string, Grant | undefined>();
  const inProject = new Map<string, Grant>();
  if (user.groups.includes(GROUPS.masters)) clusterWide.set(CLUSTER_ADMIN.name, undefined);
  for (const grant of grantsOf(policy, user, project?.name ?? CLUSTER, now)) {
    const reach = reachOf(grant.binding, cluster);
    const grants = reach === 'cluster' ? clusterWide : inProject;
    if (reach && !grants.has(grant.roleKey)) grants.set(grant.roleKey, grant);
  }

  const held: HeldRole[] = [];
  const add = (roleKey: string, grant: Grant | undefined, where?: ProjectIdentity) => {
    const role = policy.roleByKey(roleKey);
    if (!role || held.length === MAX_ROLES) return;
    const copy = copyOf(grant?.binding.roleRef ?? CLUSTER_ADMIN, role);
    const group = where ? projectGroup(where, copy) : clusterGroup(copy);
    held.push({ group, copy, role, isClusterWide: !where, grant });
  };
  for (const [roleKey, grant] of clusterWide) add(roleKey, grant);
  if (!project) return held;
  // A project's admins write its Roles, and so must not be able to crowd out the cluster roles.
  for (const kind of ['ClusterRole', 'Role'])
    for (const [roleKey, grant] of inProject)
      if (grant.binding.roleRef.kind === kind && !clusterWide.has(roleKey)) add(roleKey, grant, project);
  return held;
}
