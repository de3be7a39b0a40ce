import { Injectable } from '@nestjs/common';
import { Namespace, RoleBinding } from '@postern/api';
import { systemOrigin, type EventData } from '@postern/contracts';
import { Controllers, EventStore, on } from '@postern/event-store';
import { addMissingBindings } from './creation.js';
import { standardBindingOf } from './standard-bindings.js';

const projectToCheck = (binding: RoleBinding, { change }: EventData) =>
  change === 'deleted' && standardBindingOf(binding) ? [binding.metadata.namespace ?? ''] : [];

/** Brings back a project's standard bindings when they are deleted. An edited one is left alone. */
@Injectable()
export class ProjectUpkeep {
  constructor(store: EventStore, controllers: Controllers) {
    controllers.add({
      name: 'standard-bindings',
      triggers: [on(RoleBinding, projectToCheck)],
      async reconcile(name) {
        await store.decide(systemOrigin('standard-bindings'), (change) => {
          if (change.get(Namespace, name)?.status.phase === 'Active') addMissingBindings(change, name);
        });
      },
    });
  }
}
