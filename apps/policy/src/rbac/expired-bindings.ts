import { Injectable } from '@nestjs/common';
import { ClusterRoleBinding, RoleBinding } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on } from '@postern/event-store';
import { NEVER, expiryOf } from '@postern/rbac';
import { type AnyBinding, bindingKindIn } from './kinds.js';
import { replacementOf } from './restoring.js';

/** One that Postern would restore stays, expired: its replacement would not expire. */
const keysOf = (binding: AnyBinding) =>
  expiryOf(binding) === NEVER || replacementOf(binding)
    ? []
    : [`${binding.metadata.namespace ?? ''}/${binding.metadata.name}`];

/** Tidies up, and leaves a record. An expired binding has stopped counting whether or not this runs. */
@Injectable()
export class ExpiredBindings {
  constructor(
    private readonly store: EventStore,
    controllers: Controllers,
  ) {
    controllers.add({
      name: 'expired-bindings',
      triggers: [on(RoleBinding, keysOf), on(ClusterRoleBinding, keysOf)],
      reconcile: (key) => this.removeIfExpired(key),
    });
  }

  private async removeIfExpired(key: string): Promise<{ againAt: number } | undefined> {
    const [scope, name = ''] = key.split('/');
    const namespace = scope || undefined;
    const kind = bindingKindIn(namespace);
    const { result } = await this.store.decide(systemOrigin('expiry'), (change) => {
      const binding = change.get(kind, name, namespace);
      if (!binding || replacementOf(binding)) return NEVER;
      if (change.now < expiryOf(binding)) return expiryOf(binding);
      change.delete(kind, binding, namespace ? 'role-binding.expired' : 'cluster-role-binding.expired');
      return NEVER;
    });
    return result === NEVER ? undefined : { againAt: result };
  }
}
