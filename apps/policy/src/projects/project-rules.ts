/** The checks on a write of a project, beyond the verb that the gateway has authorized. They throw to deny. */
import { forbidden, hasKubernetesLabel, KUBERNETES_LABEL, Namespace, Project } from '@postern/api';
import { Cluster, isSameJson, quote } from '@postern/api';
import { selects } from '@postern/clusters';
import { NEVER } from '@postern/rbac';
import { DEFAULT_PROJECTS } from '../defaults/default-projects.js';
import { createProject } from '../defaults/new-project.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import type { Writer } from '../rbac/writer.js';

/** Creates a project, or changes its metadata. A dry run does the same on its overlay. */
export function saveProject(
  objects: WritableObjects,
  writer: Writer,
  project: Namespace,
  previous?: Namespace,
): void {
  checkKubernetesLabel(writer, project, previous);
  if (!previous) return void createProject(objects, project.metadata);
  checkSelection(objects, writer, project, previous);
  objects.put(Namespace, { ...previous, metadata: project.metadata });
}

/** The label gives a Kubernetes namespace to the project's admins for ever, so only a cluster-admin may change it. */
function checkKubernetesLabel(writer: Writer, project: Namespace, previous: Namespace | undefined): void {
  const isLabelled = hasKubernetesLabel(project);
  if (isLabelled === hasKubernetesLabel(previous)) return;
  if ((isLabelled ? writer.until(NEVER) : writer).isClusterAdmin) return;
  const why = writer.isClusterAdmin
    ? `only a cluster-admin whose grant does not expire may set the label ${KUBERNETES_LABEL}`
    : `only a cluster-admin may set or remove the label ${KUBERNETES_LABEL}`;
  throw forbidden(Namespace, project.metadata.name, why);
}

/** Any other label can make a cluster select the project, which gives its members a namespace there for ever. */
function checkSelection(
  objects: WritableObjects,
  writer: Writer,
  project: Namespace,
  { metadata: before }: Namespace,
): void {
  const { name, labels } = project.metadata;
  if (isSameJson(labels, before.labels)) return;
  const cluster = objects
    .list(Cluster)
    .find((each) => selects(each, project.metadata) && !selects(each, before));
  const lasting = writer.until(NEVER);
  if (!cluster || lasting.isClusterAdmin) return;
  const refusal = (why: string) =>
    forbidden(
      Namespace,
      name,
      `with these labels, cluster ${quote(cluster.metadata.name)} would select the project, ${why}`,
    );
  if (hasKubernetesLabel(project))
    throw refusal(
      `which could adopt a namespace there by its label ${KUBERNETES_LABEL}; only a cluster-admin whose grant does not expire may allow that`,
    );
  const mayAlways = (verb: string) =>
    lasting.may({ verb, resource: Namespace.plural, name, namespace: name });
  if (!['update', 'patch'].some(mayAlways)) throw refusal('and your right to change them expires');
}

/** Whoever requests the name next is its admin for ever, so deleting a project would prolong a temporary grant. */
export function checkDeletion(writer: Writer, { metadata: { name, deletionTimestamp } }: Namespace): void {
  if (DEFAULT_PROJECTS.includes(name)) throw forbidden(Namespace, name, 'this namespace may not be deleted');
  const mayAlways = ({ group, plural: resource }: typeof Namespace | typeof Project) =>
    writer.until(NEVER).may({ verb: 'delete', group, resource, name, namespace: name });
  if (deletionTimestamp || mayAlways(Project) || mayAlways(Namespace)) return;
  const why =
    'a right that expires is not enough to delete a project, because its name could then be requested for ever';
  throw forbidden(Namespace, name, why);
}
