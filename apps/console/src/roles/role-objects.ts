import type { ClusterRole, Role } from '@postern/api';
import { AUTOUPDATE } from '../api/annotations.js';
import { clusterRoles, RBAC_GROUP, type Resource, roles } from '../api/resources.js';

export type AnyRole = Role | ClusterRole;

/** A project's own roles, or the cluster roles without a project. */
export const rolesIn = (project: string | undefined): Resource<AnyRole> => (project ? roles : clusterRoles);

/** The items of a list do not repeat their type. */
export const manifestOf = (role: Omit<AnyRole, 'apiVersion' | 'kind'>): AnyRole => ({
  ...role,
  apiVersion: `${RBAC_GROUP}/v1`,
  kind: role.metadata.namespace ? 'Role' : 'ClusterRole',
});

export const selectorsOf = (role: AnyRole) =>
  'aggregationRule' in role ? role.aggregationRule?.clusterRoleSelectors : undefined;

/** Whether it is one of Postern's default roles, which all have this annotation. */
export const isDefault = ({ metadata }: AnyRole) => metadata.annotations?.[AUTOUPDATE] !== undefined;

export const isRestored = (role: AnyRole) =>
  isDefault(role) && role.metadata.annotations?.[AUTOUPDATE] !== 'false';

type Selector = NonNullable<ReturnType<typeof selectorsOf>>[number];

/** Whether an aggregated role with this selector takes the rules of a role with these labels. */
export function selects(
  { matchLabels = {}, matchExpressions = [] }: Selector,
  { metadata }: AnyRole,
): boolean {
  const labels = new Map(Object.entries(metadata.labels ?? {}));
  return (
    Object.entries(matchLabels).every(([key, value]) => labels.get(key) === value) &&
    matchExpressions.every(({ key, operator, values }) => {
      const holds = values ? values.some((value) => value === labels.get(key)) : labels.has(key);
      return holds === (operator === 'In' || operator === 'Exists');
    })
  );
}
