/** What a write of a project needs, beyond the verb that the gateway has checked. Each check refuses by throwing. */
import { forbidden, isMarkedForKubernetes, KUBERNETES_LABEL, Namespace, Project } from '@postern/api';
import { NEVER } from '@postern/rbac';
import type { Writer } from '../rbac/writer.js';
import { whyUndeletable } from './names.js';

/** The label hands a cluster's namespace to the project's admins for ever, so the right to edit labels is not enough. */
export function checkKubernetesLabel(
  writer: Writer,
  project: Namespace,
  previous: Namespace | undefined,
): void {
  const isLabelled = isMarkedForKubernetes(project);
  if (isLabelled === isMarkedForKubernetes(previous)) return;
  if ((isLabelled ? writer.until(NEVER) : writer).isClusterAdmin) return;
  const why = writer.isClusterAdmin
    ? `only a cluster-admin whose grant does not expire may set the label ${KUBERNETES_LABEL}`
    : `only a cluster-admin may set or remove the label ${KUBERNETES_LABEL}`;
  throw forbidden(Namespace, project.metadata.name, why);
}

/** Whoever requests the name next is its admin for ever, so deleting a project would prolong a temporary grant. */
export function checkDeletion(writer: Writer, { metadata: { name, deletionTimestamp } }: Namespace): void {
  const refusal = whyUndeletable(name);
  if (refusal) throw forbidden(Namespace, name, refusal);
  const mayAlways = ({ group, plural: resource }: typeof Namespace | typeof Project) =>
    writer.until(NEVER).may({ verb: 'delete', group, resource, name, namespace: name });
  if (deletionTimestamp || mayAlways(Project) || mayAlways(Namespace)) return;
  const why =
    'a right that expires is not enough to delete a project, because its name could then be requested for ever';
  throw forbidden(Namespace, name, why);
}
