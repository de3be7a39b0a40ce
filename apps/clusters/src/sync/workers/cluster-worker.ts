import { setMaxListeners } from 'node:events';
import { ClusterRole, ClusterRoleBinding, Namespace, Role, RoleBinding } from '@postern/api';
import { isStatusError, type ApiObject, type Cluster } from '@postern/api';
import type { EventStore, View } from '@postern/event-store';
import type { Logger } from '@postern/runtime';
import { LRUCache } from 'lru-cache';
import { ClusterUnreachable, isKubernetesError } from '../../connection/errors.js';
import type { KubernetesClient } from '../../connection/kubernetes-client.js';
import { BoundRoles } from '../reconcile/bound-roles.js';
import { Changes } from '../reconcile/changes.js';
import type { SyncContext } from '../reconcile/context.js';
import { ForeignBindings } from '../reconcile/foreign-bindings.js';
import type { Outcome } from '../reconcile/outcome.js';
import { Projects } from '../reconcile/projects.js';
import { RoleCopies } from '../reconcile/role-copies.js';
import { reconcileClusterRoles, reconcileInstallation } from '../reconcile/whole-cluster.js';
import { ROLE_BINDINGS } from '../tables.js';
import { watchCluster, type ClusterChange } from './cluster-watches.js';
import { Findings } from './findings.js';
import { BINDERS_OF, CLUSTER_ROLES, FULL_PASS, INSTALLATION, isProjectKey } from './keys.js';
import { PriorityQueue } from './priority-queue.js';
import { StatusWriter } from './status-writer.js';

/** Events and watches find every change. This is for what a fault has hidden from them. */
const FULL_PASS_EVERY_MS = 3_600_000;
/** Postern's own writes come back through the watches, and one look covers all of a burst. */
const WATCH_DELAY_MS = 250;
/** A project is looked at no sooner after a change of its roles, so that a stream of changes costs little. */
const ROLE_DELAY_MS = 250;
/** After so many, another controller is probably undoing each repair. */
const QUICK_REPAIRS = 5;
const FIRST_RETRY_MS = 200;
const MAX_OUTAGE_RETRY_MS = 5_000;
const MAX_RETRY_MS = 60_000;
const CONFLICT_ATTEMPTS = 3;

const backoff = (first: number, times: number, most: number) => Math.min(first * 2 ** times, most);

/** Whether it would fail for any key. */
const isOutage = (error: unknown) =>
  error instanceof ClusterUnreachable ||
  isKubernetesError(error, 401, 429) ||
  isStatusError(error, 'ServiceUnavailable');

const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

interface Result extends Outcome {
  problems: readonly string[];
}

/** Keeps one cluster in step with Postern. It has its own queue and connections, so it cannot delay another. */
export class ClusterWorker {
  readonly context: SyncContext;
  /** Whether the last attempt could not reach the cluster or the log. */
  isInOutage = false;
  private readonly stopping = new AbortController();
  private readonly projects: Projects;
  private readonly findings: Findings;
  private readonly status: StatusWriter;
  private readonly queue = new PriorityQueue(
    (key) => this.attempt(key),
    () => this.status.schedule(),
  );
  private readonly failures = new Map<string, number>();
  /** By key, the objects that were seen to disappear since its last run. */
  private readonly deleted = new Map<string, Set<string>>();
  /** Results with a problem, until something changes. Each request for a role without a copy asks again. */
  private readonly lasting = new LRUCache<string, { result?: Result }>({ max: 5_000, ttl: 10_000 });
  /** The keys that have not been reconciled once since the start. */
  private readonly unseen = new Set([FULL_PASS]);
  private boundInEveryProject: string | undefined;

  constructor(cluster: Cluster, client: KubernetesClient, store: EventStore, view: View, logger: Logger) {
    const { signal } = this.stopping;
    setMaxListeners(0, signal);
    const target = { client, signal, isPaused: cluster.spec.paused === true };
    const roles = new BoundRoles(cluster.metadata.name, store, view);
    const [copies, foreign] = [new RoleCopies(target), new ForeignBindings(target)];
    this.context = { ...target, cluster, store, roles, copies, foreign };
    this.projects = new Projects(this.context);
    this.findings = new Findings(cluster, logger);
    const state = () => ({
      ...this.findings.summary(),
      namespaces: this.unseen.size === 0 ? this.projects.managed.size : undefined,
    });
    this.status = new StatusWriter(this.context, state, logger);
  }

  start(): void {
    this.queue.add(CLUSTER_ROLES, 'event');
    watchCluster(this.context, {
      changed: (change) => this.changedInCluster(change),
      restarted: () => this.queue.addLater(FULL_PASS, 'event', WATCH_DELAY_MS),
      failing: (key, error) => {
        this.findings.setProblems(key, error === undefined ? [] : [messageOf(error)]);
        this.status.schedule();
      },
    });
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
      this.lasting.delete(name);
      this.queue.add(name, 'event');
    } else if (namespace && (kind === Role.kind || kind === RoleBinding.kind)) {
      this.lasting.delete(namespace);
      this.queue.addLater(namespace, 'event', ROLE_DELAY_MS);
    } else if (kind === ClusterRole.kind || kind === ClusterRoleBinding.kind) {
      if (kind === ClusterRole.kind) this.queue.add(BINDERS_OF + name, 'background');
      else this.context.roles.forgetClusterBindings();
      this.lasting.clear();
      this.queue.add(CLUSTER_ROLES, 'event');
    }
  }

  /** Reconciles a project, or the bindings for the whole cluster, ahead of all other work. */
  async reconcileNow(key = CLUSTER_ROLES): Promise<Result> {
    return this.lasting.get(key)?.result ?? this.queue.run(key);
  }

  /** Whether the cluster has no namespace of this terminating project left. It does not wait. */
  hasDeleted(project: string, uid: string): boolean {
    const isDeleted = this.projects.isDeleted(project, uid);
    if (isDeleted === undefined) this.queue.add(project, 'event');
    return isDeleted === true;
  }

  private changedInCluster({ key, isMarked, deleted }: ClusterChange): void {
    if (isMarked && isProjectKey(key)) this.projects.mark(key);
    if (isMarked && deleted) this.deleted.set(key, (this.deleted.get(key) ?? new Set<string>()).add(deleted));
    this.lasting.delete(key);
    const repairs = Math.max(0, this.findings.recentRepairsOf(key) - QUICK_REPAIRS);
    this.queue.addLater(key, 'event', backoff(WATCH_DELAY_MS, repairs, MAX_RETRY_MS));
  }

  private async attempt(key: string): Promise<Result> {
    // A change in the meantime takes this entry out again.
    const entry: { result?: Result } = {};
    this.lasting.set(key, entry);
    try {
      const { changes, outcome } = await this.reconcileDespiteConflicts(key);
      const result = { ...outcome, problems: changes.problems };
      if (changes.problems.length > 0) entry.result = result;
      this.isInOutage = false;
      this.findings.setProblems(key, changes.problems);
      this.unseen.delete(key);
      if (changes.wasRefused) this.retry(key, MAX_RETRY_MS);
      else this.failures.delete(key);
      if (outcome.againAt) this.queue.addLater(key, 'background', outcome.againAt - Date.now());
      return result;
    } catch (error) {
      this.isInOutage = isOutage(error);
      const delay = this.retry(key, this.isInOutage ? MAX_OUTAGE_RETRY_MS : MAX_RETRY_MS);
      if (this.isInOutage) this.queue.hold(delay);
      if (!this.context.signal.aborted) this.findings.setProblems(key, [messageOf(error)]);
      return { problems: [] };
    }
  }

  /** A conflict mostly means that another replica was faster. */
  private async reconcileDespiteConflicts(key: string): Promise<{ changes: Changes; outcome: Outcome }> {
    const deleted = this.deleted.get(key) ?? new Set<string>();
    this.deleted.delete(key);
    for (let attempts = 1; ; attempts++) {
      const changes = new Changes(this.context, deleted);
      const outcome = await this.reconcile(changes, key).finally(() =>
        this.findings.addRepairs(key, changes.repairs),
      );
      if (!changes.hadConflict || attempts === CONFLICT_ATTEMPTS) return { changes, outcome };
    }
  }

  private async reconcile(changes: Changes, key: string): Promise<Outcome> {
    const { context } = this;
    if (isProjectKey(key)) return this.projects.reconcile(changes, key);
    if (key === INSTALLATION) return reconcileInstallation(context, changes);
    if (key === CLUSTER_ROLES) {
      await this.followRolesOfEveryProject();
      return reconcileClusterRoles(context, changes);
    }
    if (key === FULL_PASS) {
      for (const each of [INSTALLATION, CLUSTER_ROLES, ...(await this.projects.allNames())]) {
        if (this.unseen.has(FULL_PASS)) this.unseen.add(each);
        this.queue.add(each, isProjectKey(each) ? 'background' : 'event');
      }
      return { againAt: Date.now() + FULL_PASS_EVERY_MS };
    }
    const binders = ROLE_BINDINGS.where({ clusterRole: key.slice(BINDERS_OF.length) });
    for await (const rows of context.store.snapshot().scan(binders))
      for (const { namespace } of rows) this.queue.add(namespace, 'background');
    return {};
  }

  /** Most changes of cluster roles and their bindings leave these as they were, and so concern no project. */
  private async followRolesOfEveryProject(): Promise<void> {
    const copies = await this.context.roles.inEveryProject();
    const digests = copies
      .map(({ digest }) => digest)
      .sort()
      .join();
    if (digests !== this.boundInEveryProject)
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
}
