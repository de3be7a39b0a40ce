import { randomUUID } from 'node:crypto';
import { Namespace, OWNERS } from '@postern/api';
import { emptyProject, systemOrigin } from '@postern/contracts';
import { EventStore, View, type UnitOfWork } from '@postern/event-store';
import { pauseAfter } from '@postern/flow-control';
import { on, Reconciler } from '@postern/reconcilers';
import { emptyBatch, terminatingProject } from '@postern/resources';
import { RpcClient } from '@postern/runtime';
import { PROJECTS, ROLE_BINDINGS, ROLES } from '../storage.js';

const OTHER_OWNERS = OWNERS.filter((owner) => owner !== 'policy');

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

    const { result: done } = await this.store.decide(systemOrigin(this.name), (uow) =>
      removeBatch(uow, name, uid),
    );
    return done ? undefined : afterPause();
  }
}
