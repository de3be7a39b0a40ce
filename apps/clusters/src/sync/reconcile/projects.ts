import { KUBERNETES_LABEL, Namespace } from '@postern/api';
import {
  isLabelled,
  MANAGED_LABELS,
  POD_SECURITY_LABEL,
  projectGroup,
  selects,
  pathOf,
} from '@postern/clusters';
import { NAMESPACES, rbacCollection, type ClusterObject } from '../rules/cluster-object.js';
import { planNamespace } from '../rules/namespace-plan.js';
import { candidatesFor } from '../tables.js';
import type { Changes, Found } from './changes.js';
import type { SyncContext } from './context.js';
import { copiesIn, labelled } from './listing.js';
import type { Outcome } from './outcome.js';

/** A namespace's deletion is reported once it has taken this long. */
const SLOW_DELETION_MS = 60_000;

const asFound = (object: ClusterObject): Found => ({ kind: 'Namespace', collection: NAMESPACES, object });

const nameTaken = (name: string) =>
  `namespace "${name}" exists in the cluster and was not made for this project, whose members have no access to it. ` +
  `A cluster-admin can give it to them with the label ${KUBERNETES_LABEL}=true on the project`;

const nameStillBound = (name: string, binding: string) =>
  `project "${name}" gets no namespace, because its service accounts would inherit the rights of ${binding}. ` +
  `A cluster-admin can remove that binding, or allow this with the label ${KUBERNETES_LABEL}=true on the project`;

/** Keeps a namespace, with the project's roles bound in it, for each project that one cluster selects. */
export class Projects {
  /** The namespaces that are a project's. */
  readonly managed = new Set<string>();
  /** The namespaces that may hold something of Postern's. For any other, an unselected project needs no request. */
  private readonly marked = new Set<string>();
  /** The terminating projects, by name. */
  private readonly deletions = new Map<string, { uid: string | undefined; isDone: boolean }>();

  constructor(private readonly context: SyncContext) {}

  mark(namespace: string): void {
    this.marked.add(namespace);
  }

  /** Whether the cluster has no namespace of this terminating project left. Unset if that has not been looked at. */
  isDeleted(name: string, uid: string): boolean | undefined {
    const deletion = this.deletions.get(name);
    return deletion?.uid === uid ? deletion.isDone : undefined;
  }

  /** Every name that may be a selected project's, or that Postern has left something under. */
  async allNames(): Promise<Set<string>> {
    const { client, signal, store, cluster } = this.context;
    const { projectUid, roleCopy } = MANAGED_LABELS;
    for await (const { metadata } of labelled(client, NAMESPACES, projectUid, { signal }))
      this.mark(metadata.name);
    for (const kind of ['RoleBinding', 'Role'])
      for await (const { metadata } of labelled(client, rbacCollection(kind), roleCopy, { signal }))
        if (metadata.namespace) this.mark(metadata.namespace);
    await store.barrier();
    const rows = await store.snapshot().rows(candidatesFor(cluster));
    return new Set([...rows.map(({ name }) => name), ...this.marked]);
  }

  async reconcile(changes: Changes, name: string): Promise<Outcome> {
    const { client, signal, store, copies } = this.context;
    if (!(await this.selected(name)) && !this.marked.has(name)) return {};
    this.mark(name);
    const [namespace, found] = await Promise.all([
      client.get<ClusterObject>(pathOf(NAMESPACES, { metadata: { name } }), { signal }),
      copiesIn(this.context, name),
    ]);
    // After the cluster was read, so that nothing in it is newer than what this replica knows.
    await store.barrier();
    const project = await this.selected(name);
    const plan = planNamespace(project, namespace);
    const { uid, deletionTimestamp } = project?.metadata ?? {};
    const isLeftAlone = plan.action === 'none' || plan.action === 'release';
    if (deletionTimestamp) this.deletions.set(name, { uid, isDone: isLeftAlone });
    else this.deletions.delete(name);
    if (plan.action !== 'manage') this.managed.delete(name);

    if (plan.action === 'create' && project) return this.create(changes, project, plan.labels);
    if (plan.action === 'manage' && project && namespace)
      return (await this.label(changes, namespace, plan.labels)) ? this.bind(changes, project, found) : {};
    if (plan.action === 'delete' && namespace) await changes.delete(asFound(namespace));
    if (plan.action === 'wait' && namespace) return this.wait(changes, namespace, !deletionTimestamp);
    if (!isLeftAlone) return {};

    await copies.removeAll(changes, name, found);
    // The label goes last, so that work which is cut short is found again.
    if (namespace?.metadata.labels?.[MANAGED_LABELS.projectUid] !== undefined && !changes.wasRefused)
      await changes.label(asFound(namespace), { [MANAGED_LABELS.projectUid]: null });
    if (!project && changes.problems.length === 0) this.marked.delete(name);
    if (plan.action === 'release' && plan.isTaken) changes.problems.push(nameTaken(name));
    return {};
  }

  private async selected(name: string): Promise<Namespace | undefined> {
    const { cluster, store } = this.context;
    const project = await store.get(Namespace, name);
    return project && selects(cluster, project.metadata) ? project : undefined;
  }

  private async create(
    changes: Changes,
    project: Namespace,
    labels: Record<string, string>,
  ): Promise<Outcome> {
    const { name } = project.metadata;
    const [inherited] = isLabelled(project.metadata) ? [] : await this.context.foreign.namingAccountsOf(name);
    if (inherited) {
      changes.problems.push(nameStillBound(name, inherited));
      return { notice: nameStillBound(name, 'a binding in the cluster') };
    }
    const object = { apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } };
    return (await changes.create({ collection: NAMESPACES, object })) ? this.bind(changes, project, []) : {};
  }

  private async label(changes: Changes, namespace: ClusterObject, labels: Record<string, string>) {
    if (Object.keys(labels).length === 0) return true;
    const isDone = await changes.label(asFound(namespace), labels);
    if (isDone && POD_SECURITY_LABEL in labels)
      changes.repairs.push(`Namespace ${namespace.metadata.name} had no Pod Security level`);
    return isDone;
  }

  private async bind(changes: Changes, { metadata }: Namespace, found: readonly Found[]): Promise<Outcome> {
    const { name, uid = '', labels } = metadata;
    this.managed.add(name);
    const { copies, problems } = await this.context.roles.inProject(name);
    changes.problems.push(...problems);
    return this.context.copies.reconcile(
      changes,
      { namespace: name, copies, groupOf: (copy) => projectGroup({ name, uid, labels }, copy) },
      found,
    );
  }

  /** The cluster's watch says when the namespace is gone. */
  private wait(changes: Changes, { metadata }: ClusterObject, isNeeded: boolean): Outcome {
    const { name, deletionTimestamp = '' } = metadata;
    const now = Date.now();
    if (isNeeded)
      changes.problems.push(`namespace "${name}" is being deleted. Postern creates it again after that`);
    else if (now >= Date.parse(deletionTimestamp) + SLOW_DELETION_MS)
      changes.problems.push(
        `project "${name}" stays Terminating until the cluster has deleted its namespace`,
      );
    // A finalizer can hold it for ever, so it is not polled once it has been reported.
    return changes.problems.length > 0 ? {} : { againAt: now + SLOW_DELETION_MS };
  }
}
