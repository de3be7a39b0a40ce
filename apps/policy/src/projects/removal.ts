import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Namespace, OWNERS } from '@postern/api';
import { emptyProject, systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, View, type Change, type ObjectTable } from '@postern/event-store';
import { restAfter, Services } from '@postern/runtime';
import { PROJECTS, ROLE_BINDINGS, ROLES } from '../storage.js';

const OTHER_OWNERS = OWNERS.filter((owner) => owner !== 'policy');

const isTerminating = ({ status }: Namespace) => status.phase === 'Terminating';

/**
 * Deletes a batch, and says whether that was all. The oldest bindings go last, with the namespace,
 * so that whoever deleted the project can watch it go.
 */
function removeWithPolicy(change: Change, { metadata: { name, uid } }: Namespace): boolean {
  const namespace = change.get(Namespace, name);
  // Another replica may have finished, and the name been taken again.
  if (!namespace || namespace.metadata.uid !== uid) return true;
  const contents = [ROLES, ROLE_BINDINGS].flatMap((table: ObjectTable) =>
    change
      .find(table.where({}, name))
      .sort((a, b) => b.position - a.position)
      .map((row) => ({ kind: table.kind, row })),
  );
  if (change.batch(contents, ({ kind, row }) => change.delete(kind, row)) < contents.length) return false;
  change.delete(Namespace, namespace);
  return true;
}

/** Finishes the deletion of terminating projects. A name is free again only once every service has emptied it. */
@Injectable()
export class ProjectRemoval {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly services: Services,
    controllers: Controllers,
  ) {
    controllers.add({
      name: 'project-removal',
      triggers: [on(Namespace, (namespace) => (isTerminating(namespace) ? [namespace.metadata.name] : []))],
      async initialKeys() {
        const rows = await store.snapshot().rows(PROJECTS.where({ statusPhase: 'Terminating' }));
        return rows.map(({ name }) => name);
      },
      reconcile: (name) => this.remove(name),
    });
  }

  private async remove(name: string): Promise<{ againAt: number } | undefined> {
    const namespace = await this.store.get(Namespace, name);
    if (!namespace || !isTerminating(namespace)) return undefined;

    const start = performance.now();
    const afterRest = () => ({ againAt: Date.now() + restAfter(start) });
    const { uid = '' } = namespace.metadata;
    const request = { name, uid, requestId: randomUUID(), position: this.view.position };
    const replies = await Promise.all(
      OTHER_OWNERS.map((owner) => this.services.ask(emptyProject(owner), request)),
    );
    if (!replies.every(({ empty }) => empty)) return afterRest();

    const { result: done } = await this.store.decide(systemOrigin('project-removal'), (change) =>
      removeWithPolicy(change, namespace),
    );
    return done ? undefined : afterRest();
  }
}
