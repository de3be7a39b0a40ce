/** The objects that make a synthetic group hold a role. */
import { isSameJson, RBAC_GROUP } from '@postern/api';
import { isClusterGroup, MANAGED_LABELS, PREFIX, type Manifest, type RoleCopy } from '@postern/clusters';
import { RBAC_VERSION, rbacCollection, type ClusterObject } from './cluster-object.js';

const BUILT_IN_SUFFIX = ':built-in';
const COPY_NAME = new RegExp(`^${PREFIX}(?<role>.*):(?<digest>[0-9a-f]+)(?<builtIn>${BUILT_IN_SUFFIX})?$`);

function manifest(kind: string, name: string, namespace: string | undefined, fields: object): Manifest {
  const metadata = { name, namespace, labels: { [MANAGED_LABELS.roleCopy]: 'true' } };
  return {
    collection: rbacCollection(kind, namespace),
    object: { apiVersion: RBAC_VERSION, kind, metadata, ...fields },
  };
}

export const roleManifest = ({ kind, name, rules }: RoleCopy, namespace?: string) =>
  manifest(kind, name, kind === 'Role' ? namespace : undefined, { rules });

/** The copy's binding comes last, so an authorizer that knows it knows the other too. */
export function bindingManifests(copy: RoleCopy, group: string, namespace?: string): Manifest[] {
  const binding = (name: string, role: string) =>
    manifest(namespace ? 'RoleBinding' : 'ClusterRoleBinding', name, namespace, {
      roleRef: { apiGroup: RBAC_GROUP, kind: copy.kind, name: role },
      subjects: [{ apiGroup: RBAC_GROUP, kind: 'Group', name: group }],
    });
  const { name, builtInRole } = copy;
  return [...(builtInRole ? [binding(name + BUILT_IN_SUFFIX, builtInRole)] : []), binding(name, name)];
}

export const firstSubjectOf = ({ subjects }: ClusterObject) =>
  (subjects as { name: string }[] | undefined)?.[0]?.name ?? '';

/** Whether Postern could have written this binding: it gives one copy to a synthetic group of that same copy. */
export function isGenuineBinding(binding: ClusterObject): boolean {
  const { metadata, roleRef, subjects } = binding;
  const { role, digest, builtIn } = COPY_NAME.exec(metadata.name)?.groups ?? {};
  const name = firstSubjectOf(binding);
  return (
    digest !== undefined &&
    (roleRef as { name: string }).name === (builtIn ? role : metadata.name) &&
    name.startsWith(PREFIX) &&
    isClusterGroup(name) === !metadata.namespace &&
    name.endsWith(`:${digest}`) &&
    isSameJson(subjects, [{ apiGroup: RBAC_GROUP, kind: 'Group', name }])
  );
}
