import type { Database } from '@postern/database';
import type { ServiceName } from '@postern/runtime';
import { EventLog } from '../log/event-log.js';
import { tablesOf, type Storage } from '../storage.js';
import { withLogDatabase, type Maintenance } from '../maintenance.js';
import { progressTo } from './catch-up.js';
import { Layout } from './layout.js';
import { Projection } from './projection.js';

interface Service {
  name: ServiceName;
  storage: Storage;
}

/** Without a projection of this version, it does nothing: only the service may create one, under its own role. */
function withProjection<Result>(
  maintenance: Maintenance,
  { name, storage }: Service,
  work: (projection: Projection, database: Database) => Promise<Result>,
): Promise<Result | undefined> {
  return withLogDatabase(maintenance, name, async (database) => {
    const projection = new Projection(database, new Layout(tablesOf(name, storage)));
    return (await projection.exists()) ? work(projection, database) : undefined;
  });
}

/** Refills a service's projection from the log, whether or not the service runs. Returns the position reached. */
export function rebuildProjection(
  maintenance: Maintenance,
  service: Service,
  report: (text: string) => void,
) {
  return withProjection(maintenance, service, async (projection, database) => {
    const { position } = await new EventLog(database).head();
    return projection.rebuild(progressTo(position, report));
  });
}

/** Drops the projections that other versions of a service have created. Returns their tables' names. */
export function pruneProjections(maintenance: Maintenance, service: Service) {
  return withProjection(maintenance, service, (projection) => projection.dropOtherLayouts());
}
