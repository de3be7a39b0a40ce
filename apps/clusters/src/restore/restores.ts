// `postern restore` appends no event, so it leaves a row from which the service pauses the clusters when it starts.
import { Cluster } from '@postern/api';
import { applicationNameOf, type Migration, type Queryable } from '@postern/database';
import { StartError } from '@postern/settings';

export const RESTORES_MIGRATION: Migration = {
  name: 'restores',
  sql: 'create table restores (position bigint not null)',
};

export async function recordRestore(transaction: Queryable): Promise<string | undefined> {
  const recorded = await transaction.query(
    `insert into clusters.restores select max(position) from log.events where kind = $1 having count(*) > 0
     returning position`,
    [Cluster.kind],
  );
  if (recorded.length === 0) return undefined;
  const replicas = await transaction.query(
    `select from pg_stat_activity where datname = current_database() and application_name = $1`,
    [applicationNameOf('clusters')],
  );
  if (replicas.length > 0)
    throw new StartError(
      'the clusters service is connected to this database, and would act on the restored clusters: stop it first',
    );
  return 'Each connected cluster is paused when the clusters service starts. To go on, run: postern cluster resume <name>';
}
