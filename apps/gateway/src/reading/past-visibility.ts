import {
  ClusterRole,
  ClusterRoleBinding,
  Group,
  Role,
  RoleBinding,
  type Kind,
  type UserInfo,
} from '@postern/api';
import { heldRoleOf, Policy, visibleProjects, type Binding, type VisibleProjects } from '@postern/rbac';
import type { PastView } from './past-view.js';

/** The kinds that decide which projects someone sees. */
export const VISIBILITY_KINDS: readonly Kind[] = [ClusterRole, ClusterRoleBinding, Role, RoleBinding, Group];

/** The projects that a user could see at an earlier position. Only that user's share of the policy is rebuilt. */
export function pastVisibility(past: PastView, policy: Policy, now: UserInfo): VisibleProjects {
  const user = { ...now, groups: pastGroups(past, now) };
  const unchanged = (...principal: Parameters<Policy['grantsTo']>) =>
    policy
      .grantsTo(...principal)
      .values()
      .flatMap((grants) => grants.map(({ binding }) => binding))
      .filter((binding) => !past.hasChanged(binding));

  const own: Binding[] = [
    ...unchanged('user', user.name),
    ...user.groups.flatMap((group) => unchanged('group', group)),
    ...past.formerly(ClusterRoleBinding),
    ...past.formerly(RoleBinding),
  ];
  const held = new Set(own.flatMap((binding) => heldRoleOf(binding) ?? []));
  const bindings = [...own, ...[...held].flatMap((role) => unchanged('holders', role))];
  const roles = bindings.flatMap(({ roleRef, metadata }) =>
    roleRef.kind === Role.kind ? (past.get(Role, roleRef.name, metadata.namespace) ?? []) : [],
  );
  // A binding that was still stored may have counted when the user last looked.
  const beforeAnyExpiry = 0;
  return visibleProjects(
    new Policy([...past.list(ClusterRole), ...roles, ...bindings]),
    user,
    beforeAnyExpiry,
  );
}

function pastGroups(past: PastView, { name, groups }: UserInfo): string[] {
  const hasMember = (group: Group) => group.users.includes(name);
  return [
    ...groups.filter((group) => !past.hasChanged({ kind: Group.kind, metadata: { name: group } })),
    ...past
      .formerly(Group)
      .filter(hasMember)
      .map(({ metadata }) => metadata.name),
  ];
}
