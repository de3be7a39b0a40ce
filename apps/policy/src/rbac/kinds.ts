import { ClusterRole, ClusterRoleBinding, Role, RoleBinding } from '@postern/api';

export type AnyRole = Role | ClusterRole;
export type AnyBinding = RoleBinding | ClusterRoleBinding;
export type RbacObject = AnyRole | AnyBinding;

export const roleKindIn = (namespace: string | undefined) => (namespace ? Role : ClusterRole);
export const bindingKindIn = (namespace: string | undefined) =>
  namespace ? RoleBinding : ClusterRoleBinding;
