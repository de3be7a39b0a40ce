import { setMaxListeners } from 'node:events';
import { ClusterRole, ClusterRoleBinding, Namespace, Role, RoleBinding } from '@postern/api';
import { isStatusError, type ApiObject, type Cluster } from '@postern/api';
import { MANAGED_LABELS, PREFIX } from '@postern/clusters';
import type { EventStore, View } from '@postern/event-store';
import type { Logger } from '@postern/runtime';
import { LRUCache } from 'lru-cache';
import { ClusterUnreachable, isKubernetesError } from '../../connection/errors.js';
import type { KubernetesClient } from '../../connection/kubernetes-client.js';
import { BoundRoles } from '../reconcile/bound-roles.js';
import { Changes } from '../reconcile/changes.js';
import type { SyncContext } from '../reconcile/context.js';
import type { Outcome } from '../reconcile/outcome.js';
import { Projects } from '../reconcile/projects.js';
import { RoleCopies } from '../reconcile/role-copies.js';
import { installationOf, reconcileClusterRoles, reconcileInstallation } from '../reconcile/whole-cluster.js';
import { isRoleCopy, nameOf, NAMESPACES, RBAC_KINDS, rbacCollection } from '../rules/cluster-object.js';
import type { ClusterObject } from '../rules/cluster-object.js';
import { ROLE_BINDINGS } from '../tables.js';
import { watchCollection } from './collection-watch.js';
import { PriorityQueue } from './priority-queue.js';
import { StatusWriter } from './status-writer.js';

/** A key is a project's name, or one of these. */
const CLUSTER_ROLES = '/cluster-roles';
const INSTALLATION = '/installation';
const EVERYTHING = '/everything';
/** With a cluster role's name: the projects that bind it. */
const BINDERS_OF = '/binders/';

/** Events and watches find every change. This is for what a fault has hidden from them. */
const FULL_PASS_EVERY_MS = 3_600_000;
/** Postern's own writes come back through the watches, and one look covers all of a burst. */
const WATCH_DELAY_MS = 250;
const FIRST_RETRY_MS = 200;
const MAX_RETRY_MS = 5_000;
const MAX_REFUSED_RETRY_MS = 60_000;
const CONFLICT_ATTEMPTS = 3;

const backoff = (first: number, times: number, most: number) => Math.min(first * 2 ** times, most);

/** Whether it would fail for any key. */
const isOutage = (error: unknown) =>
  error instanceof ClusterUnreachable ||
  isKubernetesError(error, 401, 429) ||
  isStatusError(error, 'ServiceUnavailable');

const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

export interface Result extends Outcome {
  problems: readonly string[];
}

/** Keeps one cluster in step with Postern. It has its own queue and connections, so it cannot delay another. */
export class ClusterWorker {
  readonly context: SyncContext;
  private readonly stopping = new AbortController();
  private readonly projects: Projects;
  private readonly queue = new PriorityQueue(
    (key) => this.attempt(key),
    () => this.status.schedule(),
  );
  private readonly status: StatusWriter;
  private readonly problems = new Map<string, readonly string[]>();
  private readonly failures = new Map<string, number>();
  /** By key, the objects that were seen to disappear since its last run. */
  private readonly deleted = new Map<string, Set<string>>();
  /** By key, how often it was repaired of late. Another controller may undo each repair. */
  private readonly recentRepairs = new LRUCache<string, number>({
    max: 1_000,
    ttl: 2 * MAX_REFUSED_RETRY_MS,
  });
  /** The keys that have not been reconciled once since the start. */
  private readonly unseen = new Set([EVERYTHING]);
  private lastRepair: { message: string; at: number } | undefined;
  private boundInEveryProject: string | undefined;

  constructor(
    readonly cluster: Cluster,
    client: KubernetesClient,
    store: EventStore,
    view: View,
    private readonly logger: Logger,
  ) {
    const { signal } = this.stopping;
    setMaxListeners(0, signal);
    const target = { client, signal, isPaused: cluster.spec.paused === true };
    const roles = new BoundRoles(cluster.metadata.name, store, view);
    this.context = { ...target, cluster, store, roles, copies: new RoleCopies(target) };
    this.projects = new Projects(this.context);
    this.status = new StatusWriter(this.context, () => this.state(), logger);
  }

  start(): void {
    this.queue.add(CLUSTER_ROLES, 'event');
    const collections = new Map([['Namespace', NAMESPACES]]);
    for (const kind of RBAC_KINDS) collections.set(kind, rbacCollection(kind));
    const installed = new Set<string>();
    for (const { collection, object } of installationOf(this.cluster.metadata.name)) {
      installed.add(nameOf(object.kind, object.metadata));
      if (!collections.has(object.kind)) collections.set(object.kind, collection);
    }
    for (const [kind, collection] of collections) {
      void watchCollection(this.context, collection, {
        changed: (object, isDeleted) =>
          installed.has(nameOf(kind, object.metadata))
            ? this.checkSoon(INSTALLATION)
            : this.changedInCluster(kind, object, isDeleted),
        restarted: () => this.queue.addLater(EVERYTHING, 'event', WATCH_DELAY_MS),
        failing: (error) => {
          this.record(`/watch/${kind}`, error === undefined ? [] : [messageOf(error)]);
          this.status.schedule();
        },
      });
    }
  }

  stop(): void {
    this.stopping.abort();
    this.queue.stop();
  }

  /** Reacts to an event of Postern's. */
  changed({ kind, metadata: { name, namespace } }: ApiObject): void {
    if (kind === Namespace.kind) {
      // What has disappeared may have been removed on purpose, for the project as it was.
      this.deleted.delete(name);
      this.queue.add(name, 'event');
    }
    if (namespace && (kind === Role.kind || kind === RoleBinding.kind)) this.queue.add(namespace, 'event');
    if (kind === ClusterRoleBinding.kind) this.context.roles.forgetClusterBindings();
    if (kind === ClusterRoleBinding.kind || kind === ClusterRole.kind) this.queue.add(CLUSTER_ROLES, 'event');
    if (kind === ClusterRole.kind) this.queue.add(BINDERS_OF + name, 'background');
  }

  /** Reconciles a project, or the bindings for the whole cluster, ahead of all other work. */
  reconcileNow(project: string | undefined): Promise<Result> {
    return this.queue.run(project ?? CLUSTER_ROLES);
  }

  /** Whether the cluster has no namespace of this terminating project left. It does not wait. */
  hasDeleted(project: string, uid: string): boolean {
    const isDeleted = this.projects.isDeleted(project, uid);
    if (isDeleted === undefined) this.queue.add(project, 'event');
    return isDeleted === true;
  }

  private changedInCluster(kind: string, object: ClusterObject, isDeleted: boolean): void {
    const { name, namespace, labels = {} } = object.metadata;
    const isNamespace = kind === 'Namespace';
    // Any namespace may be in a project's way. A copy that has lost its label still has its name.
    const isMarked = isNamespace ? MANAGED_LABELS.projectUid in labels : isRoleCopy(object);
    if (!isNamespace && !isMarked && !name.startsWith(PREFIX)) return;
    const key = isNamespace ? name : (namespace ?? CLUSTER_ROLES);
    if (isMarked && key !== CLUSTER_ROLES) this.projects.mark(key);
    if (isMarked && isDeleted)
      this.deleted.set(key, (this.deleted.get(key) ?? new Set<string>()).add(nameOf(kind, object.metadata)));
    this.checkSoon(key);
  }

  private checkSoon(key: string): void {
    const repairs = Math.max(0, (this.recentRepairs.get(key) ?? 0) - CONFLICT_ATTEMPTS);
    this.queue.addLater(key, 'event', backoff(WATCH_DELAY_MS, repairs, MAX_REFUSED_RETRY_MS));
  }

  private async attempt(key: string): Promise<Result> {
    const deleted = this.deleted.get(key) ?? new Set<string>();
    this.deleted.delete(key);
    try {
      for (let attempts = 1; ; attempts++) {
        const changes = new Changes(this.context, deleted);
        const outcome = await this.reconcile(changes, key);
        this.recordRepairs(key, changes.repairs);
        // Mostly another replica was faster.
        if (changes.hadConflict && attempts < CONFLICT_ATTEMPTS) continue;
        this.record(key, changes.problems);
        this.unseen.delete(key);
        if (changes.wasRefused) this.retry(key, MAX_REFUSED_RETRY_MS);
        else this.failures.delete(key);
        if (outcome.againAt) this.queue.addLater(key, 'background', outcome.againAt - Date.now());
        return { ...outcome, problems: changes.problems };
      }
    } catch (error) {
      if (this.context.signal.aborted) return { problems: [] };
      const delay = this.retry(key, MAX_RETRY_MS);
      if (isOutage(error)) this.queue.hold(delay);
      this.record(key, [messageOf(error)]);
      return { problems: [] };
    }
  }

  private async reconcile(changes: Changes, key: string): Promise<Outcome> {
    const { context } = this;
    if (!key.startsWith('/')) return this.projects.reconcile(changes, key);
    if (key === INSTALLATION) return reconcileInstallation(context, changes);
    if (key === CLUSTER_ROLES) {
      await this.followRolesOfEveryProject();
      return reconcileClusterRoles(context, changes);
    }
    if (key === EVERYTHING) {
      const keys = [INSTALLATION, CLUSTER_ROLES, ...(await this.projects.allNames())];
      for (const each of keys) {
        if (this.unseen.has(EVERYTHING)) this.unseen.add(each);
        this.queue.add(each, each.startsWith('/') ? 'event' : 'background');
      }
      return { againAt: Date.now() + FULL_PASS_EVERY_MS };
    }
    const binders = ROLE_BINDINGS.where({ clusterRole: key.slice(BINDERS_OF.length) });
    for await (const rows of context.store.snapshot().scan(binders))
      for (const { namespace } of rows) this.queue.add(namespace, 'background');
    return {};
  }

  /** Most changes of cluster roles and their bindings leave these as they were, and so need no pass. */
  private async followRolesOfEveryProject(): Promise<void> {
    const copies = await this.context.roles.inEveryProject();
    const digests = copies
      .map(({ digest }) => digest)
      .sort()
      .join();
    if (digests !== (this.boundInEveryProject ?? digests))
      for (const project of this.projects.managed) this.queue.add(project, 'background');
    this.boundInEveryProject = digests;
  }

  private retry(key: string, mostMs: number): number {
    const failures = this.failures.get(key) ?? 0;
    this.failures.set(key, failures + 1);
    const delay = backoff(FIRST_RETRY_MS, failures, mostMs);
    this.queue.addLater(key, 'event', delay);
    return delay;
  }

  private record(key: string, problems: readonly string[]): void {
    const known = this.problems.get(key);
    if (problems.length > 0) this.problems.set(key, problems.toSorted());
    else this.problems.delete(key);
    // A paused cluster has a problem for each project that waits.
    if (known || this.context.isPaused || problems.length === 0) return;
    this.logger.warn({ cluster: this.cluster.metadata.name, problems }, 'a cluster is not as it should be');
  }

  private recordRepairs(key: string, repairs: readonly string[]): void {
    const message = repairs.at(-1);
    if (!message) return;
    this.recentRepairs.set(key, (this.recentRepairs.get(key) ?? 0) + 1);
    this.lastRepair = { message, at: Date.now() };
    this.logger.warn({ cluster: this.cluster.metadata.name, repairs }, 'repaired drift in a cluster');
  }

  /** The keys of no project sort first, so that no number of projects can hide their problems. */
  private state() {
    return {
      namespaces: this.unseen.size === 0 ? this.projects.managed.size : undefined,
      problems: [...this.problems.keys()].sort().flatMap((key) => this.problems.get(key) ?? []),
      lastRepair: this.lastRepair,
    };
  }
}
