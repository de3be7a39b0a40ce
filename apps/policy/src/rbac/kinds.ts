import { type Kind, ClusterRole, ClusterRoleBinding, Role, RoleBinding } from '@postern/api';

export type AnyRole = Role | ClusterRole;
export type AnyBinding = RoleBinding | ClusterRoleBinding;
export type RbacObject = AnyRole | AnyBinding;

export const RBAC_KINDS: Kind<RbacObject>[] = [Role, ClusterRole, RoleBinding, ClusterRoleBinding];

export const roleKindIn = (namespace: string | undefined) => (namespace ? Role : ClusterRole);
export const bindingKindIn = (namespace: string | undefined) =>
  namespace ? RoleBinding : ClusterRoleBinding;

export const kindOf = (object: RbacObject): Kind<RbacObject> =>
  ('roleRef' in object ? bindingKindIn : roleKindIn)(object.metadata.namespace);
