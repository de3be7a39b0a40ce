import { Namespace } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { type UnitOfWork, EventStore } from '@postern/event-store';
import { Reconciler } from '@postern/reconcilers';
import { reaggregate } from '../rbac/aggregation.js';
import { type RbacObject, bindingKindIn, roleKindIn } from '../rbac/kinds.js';
import { reconcileBinding, reconcileRole } from './autoupdate.js';
import { DEFAULT_POLICY } from './default-policy.js';
import { DEFAULT_PROJECTS } from './default-projects.js';
import { createProject } from './new-project.js';

function restore(uow: UnitOfWork, wanted: RbacObject): void {
  const { name, namespace } = wanted.metadata;
  if ('roleRef' in wanted) {
    const existing = uow.get(bindingKindIn(namespace), name, namespace);
    uow.put(bindingKindIn(namespace), existing ? reconcileBinding(wanted, existing) : wanted);
  } else {
    const existing = uow.get(roleKindIn(namespace), name, namespace);
    uow.put(roleKindIn(namespace), existing ? reconcileRole(wanted, existing) : wanted);
  }
}

function restoreDefaults(uow: UnitOfWork): void {
  for (const name of DEFAULT_PROJECTS) if (!uow.get(Namespace, name)) createProject(uow, { name });
  for (const object of DEFAULT_POLICY) restore(uow, object);
  reaggregate(uow);
}

/** Restores the default projects and policy once at each start, in one append. */
@Reconciler({ beforeReady: true })
export class DefaultPolicyReconciler implements Reconciler {
  readonly name = 'default-policy';
  readonly initialKeys = () => ['all'];

  constructor(private readonly store: EventStore) {}

  async reconcile(): Promise<void> {
    await this.store.decide(systemOrigin(this.name), restoreDefaults);
  }
}
