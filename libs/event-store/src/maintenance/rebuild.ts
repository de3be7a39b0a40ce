import type { ServiceName } from '@postern/runtime';
import { EventLog } from '../log/event-log.js';
import { Projection } from '../projection/projection.js';
import { type Maintenance, withDatabase } from './maintenance.js';

/**
 * Empties a service's projection and fills it from the log, whether or not the service runs.
 * Returns the position reached, or nothing if there is no projection: the service then makes one.
 */
export function rebuildProjection(
  maintenance: Maintenance,
  service: ServiceName,
): Promise<number | undefined> {
  return withDatabase(maintenance, service, async (database) => {
    const tables = await database.query(
      "select from pg_tables where schemaname = $1 and tablename in ('projection_checkpoint', 'projection_objects')",
      [database.schema],
    );
    if (tables.length < 2) return undefined;
    // The tables themselves stay, and so remain the property of the service's own role.
    const [checkpoint] = await database.locked(`projection.${database.schema}`, async (transaction) => {
      const reset = await transaction.query<{ layout: string }>(
        "update projection_checkpoint set position = 0, event_id = '' returning layout",
      );
      await transaction.query('delete from projection_objects');
      return reset;
    });
    const kinds = checkpoint?.layout.split(':')[1]?.split(',');
    if (!kinds) return undefined;

    const log = new EventLog(database);
    const projection = await Projection.open(database, log, kinds);
    try {
      const { position } = await log.head();
      while (await projection.advance(position));
      return await projection.position();
    } finally {
      await projection.close();
    }
  });
}
