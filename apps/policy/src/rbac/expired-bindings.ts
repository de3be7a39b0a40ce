import { Injectable } from '@nestjs/common';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore } from '@postern/event-store';
import { deleteAll } from '@postern/resources';
import { CLUSTER_ROLE_BINDINGS, ROLE_BINDINGS } from '../storage.js';

const CHECK_EVERY_MS = 1_000;

const TABLES = new Map([
  ['role-binding.expired', ROLE_BINDINGS],
  ['cluster-role-binding.expired', CLUSTER_ROLE_BINDINGS],
]);

/** Tidies up, and leaves a record. An expired binding has stopped counting whether or not this runs. */
@Injectable()
export class ExpiredBindings {
  constructor(store: EventStore, controllers: Controllers) {
    controllers.add({
      name: 'expired-bindings',
      triggers: [],
      initialKeys: () => ['all'],
      async reconcile() {
        for (const [eventType, table] of TABLES)
          await deleteAll(store, systemOrigin('expiry'), table.upTo('removeAt', Date.now()), eventType);
        return { againAt: Date.now() + CHECK_EVERY_MS };
      },
    });
  }
}
