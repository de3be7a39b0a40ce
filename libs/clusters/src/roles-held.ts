import { GROUPS } from '@postern/api';
import { CLUSTER, grantsOf, type PolicyReader, type RoleRef, type RuleSet, type User } from '@postern/rbac';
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
  const clusterWide = new Map<string, RoleRef>();
  const inProject = new Map<string, RoleRef>();
  if (user.groups.includes(GROUPS.masters)) clusterWide.set(CLUSTER_ADMIN.name, CLUSTER_ADMIN);
  for (const { binding, roleKey } of grantsOf(policy, user, project?.name ?? CLUSTER, now)) {
    const reach = reachOf(binding, cluster);
    if (reach) (reach === 'cluster' ? clusterWide : inProject).set(roleKey, binding.roleRef);
  }

  const held: HeldRole[] = [];
  const add = (roleKey: string, roleRef: RoleRef, where?: ProjectIdentity) => {
    const role = policy.roleByKey(roleKey);
    if (!role || held.length === MAX_ROLES) return;
    const copy = copyOf(roleRef, role);
    const group = where ? projectGroup(where, copy) : clusterGroup(copy);
    held.push({ group, copy, role, isClusterWide: !where });
  };
  for (const [roleKey, roleRef] of clusterWide) add(roleKey, roleRef);
  if (!project) return held;
  // A project's admins write its Roles, and so must not be able to crowd out the cluster roles.
  for (const kind of ['ClusterRole', 'Role'])
    for (const [roleKey, roleRef] of inProject)
      if (roleRef.kind === kind && !clusterWide.has(roleKey)) add(roleKey, roleRef, project);
  return held;
}
