import { Injectable } from '@nestjs/common';
import { Namespace } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { type Change, Controllers, EventStore } from '@postern/event-store';
import { createProject } from '../projects/creation.js';
import { DEFAULT_PROJECTS } from '../projects/names.js';
import { reaggregate } from '../rbac/aggregation.js';
import { type RbacObject, bindingKindIn, roleKindIn } from '../rbac/kinds.js';
import { DEFAULT_POLICY } from './default-policy.js';
import { reconcileBinding, reconcileRole } from './reconcile.js';

function restore(change: Change, wanted: RbacObject): void {
  const { name, namespace } = wanted.metadata;
  if ('roleRef' in wanted) {
    const existing = change.get(bindingKindIn(namespace), name, namespace);
    change.put(bindingKindIn(namespace), existing ? reconcileBinding(wanted, existing) : wanted);
  } else {
    const existing = change.get(roleKindIn(namespace), name, namespace);
    change.put(roleKindIn(namespace), existing ? reconcileRole(wanted, existing) : wanted);
  }
}

function restoreDefaults(change: Change): void {
  for (const name of DEFAULT_PROJECTS) if (!change.get(Namespace, name)) createProject(change, { name });
  for (const object of DEFAULT_POLICY) restore(change, object);
  reaggregate(change);
}

/** Restores the default projects and policy once at each start, in one append. */
@Injectable()
export class Defaults {
  constructor(store: EventStore, controllers: Controllers) {
    controllers.add(
      {
        name: 'default-policy',
        triggers: [],
        initialKeys: () => ['all'],
        async reconcile() {
          await store.decide(systemOrigin('default-policy'), restoreDefaults);
        },
      },
      { beforeReady: true },
    );
  }
}
