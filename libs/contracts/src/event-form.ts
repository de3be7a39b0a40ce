/**
 * Version 0.1, and subscribers written for it, would read a binding that names clusters as one that applies everywhere.
 * So in an event, such a binding refers to a role that cannot exist. They then grant nothing by it, and cannot update
 * or forge it. Since they still see its subjects, they let only a cluster-admin join a group that it names.
 */
import { annotated, ANNOTATIONS, type ApiObject, ClusterRoleBinding, RoleBinding } from '@postern/api';

/** No role's name may have a percent sign. */
const ROLE_SUFFIX = '%only-on-named-clusters';
/**
 * Version 0.1 may itself have stored the annotation, without the escalation check that it needs. That value is read with
 * this prefix, which makes it malformed, so the binding applies nowhere until someone sets the value again.
 */
const UNCHECKED = 'unchecked:';

function clustersTextOf({ kind, metadata }: ApiObject): string | undefined {
  const isBinding = kind === RoleBinding.kind || kind === ClusterRoleBinding.kind;
  return isBinding ? metadata.annotations?.[ANNOTATIONS.clusters] : undefined;
}

const withRole = (binding: RoleBinding, name: string) => ({
  ...binding,
  roleRef: { ...binding.roleRef, name },
});

/** An object as an event carries it. */
export function toEventForm(object: ApiObject): ApiObject {
  const text = clustersTextOf(object);
  if (text === undefined) return object;
  const binding = object as RoleBinding;
  return text.startsWith(UNCHECKED)
    ? annotated(binding, { [ANNOTATIONS.clusters]: text.slice(UNCHECKED.length) })
    : withRole(binding, binding.roleRef.name + ROLE_SUFFIX);
}

/** The inverse of `toEventForm`. */
export function fromEventForm(object: ApiObject): ApiObject {
  const text = clustersTextOf(object);
  if (text === undefined) return object;
  const binding = object as RoleBinding;
  const { name } = binding.roleRef;
  return name.endsWith(ROLE_SUFFIX)
    ? withRole(binding, name.slice(0, -ROLE_SUFFIX.length))
    : annotated(binding, { [ANNOTATIONS.clusters]: UNCHECKED + text });
}
