import { Injectable } from '@nestjs/common';
import { Database } from '@postern/database';
import { Projection } from '@postern/event-store';
import { Periodic } from '@postern/reconcilers';
import { CLUSTER_ROLE_BINDINGS, ROLE_BINDINGS } from '../storage.js';

const SWEEP_EVERY_MS = 3_600_000;
const BATCH_ROWS = 5_000;

@Injectable()
export class OldUsesReconciler {
  constructor(
    private readonly database: Database,
    private readonly projection: Projection,
  ) {}

  /** A recent use is spared, because its binding may not be in the projection yet. */
  @Periodic('uses-of-deleted-bindings', SWEEP_EVERY_MS)
  async removeUsesOfDeletedBindings(): Promise<void> {
    const [local, clusterWide] = [ROLE_BINDINGS, CLUSTER_ROLE_BINDINGS].map(
      (table) =>
        `select from ${this.projection.nameOf(table)} as live where live.namespace = use.namespace and live.name = use.binding`,
    );
    for (let deleted = BATCH_ROWS; deleted === BATCH_ROWS;) {
      const rows = await this.database.query(
        `delete from grant_uses where ctid = any (array(
           select ctid from grant_uses as use where used_at < now() - interval '1 hour'
             and not exists (${local}) and not exists (${clusterWide}) limit ${BATCH_ROWS}))
         returning 1`,
      );
      deleted = rows.length;
    }
  }
}
