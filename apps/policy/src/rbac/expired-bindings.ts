import { Injectable } from '@nestjs/common';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, periodic } from '@postern/event-store';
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
    async function removeExpired() {
      for (const [eventType, table] of TABLES)
        await deleteAll(store, systemOrigin('expiry'), table.upTo('removeAt', Date.now()), eventType);
    }
    controllers.add(periodic('expired-bindings', CHECK_EVERY_MS, removeExpired));
  }
}
