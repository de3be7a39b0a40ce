import { Injectable } from '@nestjs/common';
import { systemOrigin } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { deleteAll, Periodic } from '@postern/reconcilers';
import { CLUSTER_ROLE_BINDINGS, ROLE_BINDINGS } from '../storage.js';

const CHECK_EVERY_MS = 1_000;

const TABLES = new Map([
  ['role-binding.expired', ROLE_BINDINGS],
  ['cluster-role-binding.expired', CLUSTER_ROLE_BINDINGS],
]);

/** Deletes expired bindings, which records the expiry. They no longer apply even if this does not run. */
@Injectable()
export class ExpiredBindingsCleanup {
  constructor(private readonly store: EventStore) {}

  @Periodic('expired-bindings', CHECK_EVERY_MS)
  async removeExpired(): Promise<void> {
    for (const [eventType, table] of TABLES)
      await deleteAll(this.store, systemOrigin('expiry'), table.upTo('removeAt', Date.now()), eventType);
  }
}
