/** Every user project grants the same role to the dedicated administrators. Answers about all projects list it once. */
import { clustersOf, isUserProject } from '@postern/api';
import { type Binding, DEDICATED_ADMINS_CLUSTER, expiryOf, type Grant, holdersGroup } from '@postern/rbac';
import { NEVER, Policy, type Principal } from '@postern/rbac';
import { group, localBinding } from '../defaults/declare.js';
import { DEDICATED_ADMINS_PROJECT } from '../defaults/dedicated-roles.js';

/** No project can have this name. */
export const USER_PROJECTS = '*';

const HOLDERS = group(holdersGroup(DEDICATED_ADMINS_CLUSTER));

/** A policy with only the binding that stands for those of all user projects. */
export const IN_USER_PROJECTS = new Policy([
  localBinding(USER_PROJECTS, DEDICATED_ADMINS_PROJECT, DEDICATED_ADMINS_PROJECT, HOLDERS),
]);

export const isInUserProjects = ({ scope }: Grant) => scope === USER_PROJECTS;

/** Whether `IN_USER_PROJECTS` stands for this subject of this binding. */
export function isDedicatedGrant(binding: Binding, principal: Principal | undefined): boolean {
  if (principal?.type !== 'holders' || principal.name !== DEDICATED_ADMINS_CLUSTER) return false;
  const { metadata, roleRef } = binding;
  return (
    metadata.name === DEDICATED_ADMINS_PROJECT &&
    roleRef.kind === 'ClusterRole' &&
    roleRef.name === DEDICATED_ADMINS_PROJECT &&
    !!metadata.namespace &&
    isUserProject(metadata.namespace) &&
    expiryOf(binding) === NEVER &&
    !clustersOf({ metadata })
  );
}
