import { Namespace, RoleBinding } from '@postern/api';
import { systemOrigin, type EventData } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { on, Reconciler } from '@postern/reconcilers';
import { addMissingBindings } from '../defaults/new-project.js';
import { standardBindingOf } from '../defaults/standard-bindings.js';

const projectToCheck = (binding: RoleBinding, { change }: EventData) =>
  change === 'deleted' && standardBindingOf(binding) ? [binding.metadata.namespace ?? ''] : [];

/** Restores a project's standard bindings when they are deleted. An edited one is left alone. */
@Reconciler()
export class StandardBindingsReconciler implements Reconciler {
  readonly name = 'standard-bindings';
  readonly triggers = [on(RoleBinding, projectToCheck)];

  constructor(private readonly store: EventStore) {}

  async reconcile(project: string): Promise<void> {
    await this.store.decide(systemOrigin(this.name), (uow) => {
      if (uow.get(Namespace, project)?.status.phase === 'Active') addMissingBindings(uow, project);
    });
  }
}
