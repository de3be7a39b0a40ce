import { ClusterRoleBinding, clustersOf, Namespace, Role, RoleBinding, type Cluster } from '@postern/api';
import { projectSelectorOf } from '@postern/clusters';
import { column, indexed, ObjectTable, selectionQuery, type Query, type RowOf } from '@postern/event-store';

type AnyBinding = RoleBinding | ClusterRoleBinding;

/** Enough to say which roles are bound for a cluster, without reading a binding's subjects. */
const BINDING_COLUMNS = {
  roleKind: column.name(({ roleRef }: AnyBinding) => roleRef.kind),
  // As JSON, because a reference may hold what PostgreSQL refuses.
  roleName: column.name(({ roleRef }: AnyBinding) => JSON.stringify(roleRef.name)),
  isRestricted: column.flag((binding: AnyBinding) => clustersOf(binding) !== undefined),
  clusters: column.keys((binding: AnyBinding) => clustersOf(binding) ?? []),
};

const clusterRoleOf = ({ roleRef }: AnyBinding) =>
  roleRef.kind === 'ClusterRole' ? roleRef.name : undefined;

const PROJECTS = new ObjectTable(Namespace);
export const ROLES = new ObjectTable(Role);
export const ROLE_BINDINGS = new ObjectTable(RoleBinding, {
  ...BINDING_COLUMNS,
  clusterRole: indexed(column.key(clusterRoleOf)),
});
const CLUSTER_ROLE_BINDINGS = new ObjectTable(ClusterRoleBinding, BINDING_COLUMNS);

export const SYNC_TABLES = [PROJECTS, ROLES, ROLE_BINDINGS, CLUSTER_ROLE_BINDINGS];

type BindingRow = RowOf<typeof CLUSTER_ROLE_BINDINGS>;

/** The bindings of a project, or the cluster bindings, that are not limited to other clusters. */
export function bindingsFor(cluster: string, project?: string): Query<AnyBinding, BindingRow> {
  return {
    table: project ? ROLE_BINDINGS : CLUSTER_ROLE_BINDINGS,
    namespace: project,
    filters: [['(not is_restricted or clusters @> array[?])', cluster]],
    matches: (binding) => clustersOf(binding)?.includes(cluster) ?? true,
  };
}

/** All the projects that the cluster selects, and perhaps others. */
export function candidatesFor({ spec }: Cluster): Query {
  const labelSelector = projectSelectorOf(spec);
  if (spec.allProjects) return PROJECTS.where({});
  return selectionQuery(PROJECTS, Namespace, { labelSelector });
}
