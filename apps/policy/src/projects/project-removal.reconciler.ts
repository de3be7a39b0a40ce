import { randomUUID } from 'node:crypto';
import { Cluster, Namespace, OWNERS } from '@postern/api';
import { selects } from '@postern/clusters';
import { emptyProject, namespacesDeleted, systemOrigin } from '@postern/contracts';
import { EventStore, View, type UnitOfWork } from '@postern/event-store';
import { pauseAfter } from '@postern/flow-control';
import { on, Reconciler } from '@postern/reconcilers';
import { emptyBatch, terminatingProject } from '@postern/resources';
import { RpcClient } from '@postern/runtime';
import { PROJECTS, ROLE_BINDINGS, ROLES } from '../storage.js';

const OTHER_OWNERS = OWNERS.filter((owner) => owner !== 'policy');

/** The clusters service answers from memory. A longer wait would hold up the removal of other projects. */
const CLUSTERS_TIMEOUT_MS = 2_000;
const FIRST_POLL_MS = 100;
const LAST_POLL_MS = 60_000;

/** A namespace takes seconds to delete, or days in a paused cluster, so an older deletion is asked about less often. */
function nextPoll({ metadata: { deletionTimestamp = '' } }: Namespace, now: number): number {
  return now + Math.min(Math.max((now - Date.parse(deletionTimestamp)) / 10, FIRST_POLL_MS), LAST_POLL_MS);
}

const isTerminating = ({ status }: Namespace) => status.phase === 'Terminating';

/** Deletes a batch of roles and bindings, and the namespace with the last batch. Returns whether it is done. */
function removeBatch(uow: UnitOfWork, name: string, uid: string): boolean {
  // The oldest bindings are deleted last, so that whoever deleted the project can watch it disappear.
  if (!emptyBatch(uow, [ROLES, ROLE_BINDINGS], name, uid, (a, b) => b.position - a.position)) return false;
  // Another replica may have finished first.
  const namespace = terminatingProject(uow, name, uid);
  if (namespace) uow.delete(Namespace, namespace);
  return true;
}

/** Finishes the deletion of terminating projects. A name is free again only once every service has emptied it. */
@Reconciler()
export class ProjectRemovalReconciler implements Reconciler {
  readonly name = 'project-removal';
  readonly triggers = [
    on(Namespace, (namespace) => (isTerminating(namespace) ? [namespace.metadata.name] : [])),
  ];

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
  ) {}

  async initialKeys(): Promise<string[]> {
    const rows = await this.store.snapshot().rows(PROJECTS.where({ statusPhase: 'Terminating' }));
    return rows.map(({ name }) => name);
  }

  async reconcile(name: string): Promise<{ againAt: number } | undefined> {
    const namespace = await this.store.get(Namespace, name);
    if (!namespace || !isTerminating(namespace)) return undefined;

    const start = performance.now();
    const afterPause = () => ({ againAt: Date.now() + pauseAfter(start) });
    const { uid = '' } = namespace.metadata;
    const request = { name, uid, requestId: randomUUID(), position: this.view.position };
    const replies = await Promise.all(
      OTHER_OWNERS.map((owner) => this.rpc.send(emptyProject(owner), request)),
    );
    if (!replies.every(({ empty }) => empty)) return afterPause();

    // Once the project is gone, nothing may delete its namespaces. Without a Cluster, the service need not run.
    if (this.view.list(Cluster).some((cluster) => selects(cluster, namespace.metadata))) {
      const { deleted } = await this.rpc.send(namespacesDeleted, request, CLUSTERS_TIMEOUT_MS);
      if (!deleted) return { againAt: nextPoll(namespace, Date.now()) };
    }

    const { result: done } = await this.store.decide(systemOrigin(this.name), (uow) =>
      removeBatch(uow, name, uid),
    );
    return done ? undefined : afterPause();
  }
}
