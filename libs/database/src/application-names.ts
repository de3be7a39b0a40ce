/** The `application_name` of a connection, by which replicas of different versions can be told apart. */
import type { Queryable } from './database.js';

const SERVICES_OF_FIRST_RELEASE = ['gateway', 'identity', 'oauth-server', 'policy', 'service-accounts'];

export const applicationNameOf = (schema: string) => `postern-${schema}/2`;

/** Those of version 0.1 that are connected now, unless their URL sets another name. Every role may see the names. */
export async function servicesOfFirstRelease(database: Queryable): Promise<string[]> {
  const rows = await database.query<{ service: string }>(
    `select service from unnest($1::text[]) as service where 'postern-' || replace(service, '-', '_') in
       (select application_name from pg_stat_activity where datname = current_database())`,
    [SERVICES_OF_FIRST_RELEASE],
  );
  return rows.map(({ service }) => service);
}
