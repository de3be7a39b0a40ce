/** Builders for the default roles and bindings. */
import {
  ANNOTATIONS,
  type ClusterRole,
  type ClusterRoleBinding,
  type PolicyRule,
  RBAC_GROUP,
  type Role,
  type RoleBinding,
  type Subject,
} from '@postern/api';

const RBAC_VERSION = `${RBAC_GROUP}/v1`;

type Labels = Record<string, string>;

export const aggregateTo = (role: string): Labels => ({ [`${RBAC_GROUP}/aggregate-to-${role}`]: 'true' });

interface RoleOptions {
  description?: string;
  labels?: Labels;
  /** The role aggregates the cluster roles that have one of these labels. */
  aggregates?: Labels[];
}

export function clusterRole(name: string, rules: PolicyRule[], options: RoleOptions = {}): ClusterRole {
  const { description, labels, aggregates } = options;
  return {
    apiVersion: RBAC_VERSION,
    kind: 'ClusterRole',
    metadata: {
      name,
      ...(labels && { labels }),
      ...(description && { annotations: { [ANNOTATIONS.description]: description } }),
    },
    rules,
    ...(aggregates && {
      aggregationRule: { clusterRoleSelectors: aggregates.map((matchLabels) => ({ matchLabels })) },
    }),
  };
}

export function localRole(namespace: string, name: string, rules: PolicyRule[]): Role {
  return { apiVersion: RBAC_VERSION, kind: 'Role', metadata: { name, namespace }, rules };
}

export function clusterBinding(name: string, role: string, ...subjects: Subject[]): ClusterRoleBinding {
  const roleRef = { apiGroup: RBAC_GROUP, kind: 'ClusterRole', name: role } as const;
  return { apiVersion: RBAC_VERSION, kind: 'ClusterRoleBinding', metadata: { name }, roleRef, subjects };
}

/** `role` is a cluster role's name, or a local role. */
export function localBinding(
  namespace: string,
  name: string,
  role: string | Role,
  subject: Subject,
): RoleBinding {
  const roleRef: RoleBinding['roleRef'] =
    typeof role === 'string'
      ? { apiGroup: RBAC_GROUP, kind: 'ClusterRole', name: role }
      : { apiGroup: RBAC_GROUP, kind: 'Role', name: role.metadata.name };
  const metadata = { name, namespace };
  return { apiVersion: RBAC_VERSION, kind: 'RoleBinding', metadata, roleRef, subjects: [subject] };
}

export const user = (name: string): Subject => ({ kind: 'User', apiGroup: RBAC_GROUP, name });
export const group = (name: string): Subject => ({ kind: 'Group', apiGroup: RBAC_GROUP, name });
export const account = (namespace: string, name: string): Subject => ({
  kind: 'ServiceAccount',
  name,
  namespace,
});
