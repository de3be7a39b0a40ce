import { Cluster } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import type { Database } from '@postern/database';
import type { EventStore } from '@postern/event-store';
import type { Logger } from '@postern/runtime';

/** A restored copy holds the same credentials as the original, and would undo the original's work in each cluster. */
export async function pauseRestored(store: EventStore, database: Database, logger: Logger): Promise<void> {
  const [restore] = await database.query<{ position: number }>(
    'select position from restores order by position desc limit 1',
  );
  // After the query, so that the view has the pauses of a replica that has just deleted the row.
  await store.barrier();
  if (!restore) return;

  const { events } = await store.decide(systemOrigin('restore'), (uow) => {
    for (const cluster of uow.list(Cluster)) {
      // A later change comes after another replica's pause, and may be an administrator's resume.
      if (Number(cluster.metadata.resourceVersion) <= restore.position)
        uow.put(Cluster, { ...cluster, spec: { ...cluster.spec, paused: true } });
    }
  });
  await database.query('delete from restores where position <= $1', [restore.position]);
  for (const { name } of events.map(({ data }) => data.object.metadata))
    logger.warn({ cluster: name }, `paused after a restore; to go on, run: postern cluster resume ${name}`);
}
