import { Cluster } from '@postern/api';
import { logger, useStores } from '@postern/event-store/testing';
import { eventually } from '@postern/testing';
import { pauseRestored } from './pause-restored.js';
import { recordRestore, RESTORES_MIGRATION } from './restores.js';

const { open, sql } = useStores();
const storage = { inMemory: [Cluster], migrations: [RESTORES_MIGRATION] };
const cluster = (name, spec) => ({
  apiVersion: 'postern.io/v1',
  kind: 'Cluster',
  metadata: { name },
  spec: { server: `https://${name}`, ...spec },
  token: `token-of-${name}`,
});
const start = async () => {
  const replica = await open('clusters', { storage });
  await pauseRestored(replica.store, replica.database, logger);
  const paused = replica.view.list(Cluster).filter(({ spec }) => spec.paused);
  return { ...replica, paused: paused.map(({ metadata }) => metadata.name).sort() };
};
const REPLICAS = `select from pg_stat_activity where datname = current_database() and application_name like 'postern-clusters%'`;

it('pauses what was restored, once, and only if no replica runs meanwhile', async () => {
  const original = await start();
  expect(await recordRestore({ query: sql })).toBeUndefined();
  await original.put(Cluster, cluster('east'), cluster('west'));
  await sql('begin');
  await expect(recordRestore({ query: sql })).rejects.toThrow(/clusters service is connected.*stop it first/);
  await sql('rollback');

  await original.close();
  await eventually(async () => (await sql(REPLICAS)).length === 0);
  expect(await recordRestore({ query: sql })).toMatch(/postern cluster resume/);
  const [{ position }] = await sql('select position from clusters.restores');
  const restored = await start();
  expect(restored.paused).toEqual(['east', 'west']);
  expect(await restored.store.reveal(Cluster, [{ name: 'east' }])).toMatchObject([
    { token: 'token-of-east' },
  ]);

  await restored.put(Cluster, cluster('east', { paused: false }));
  expect((await start()).paused).toEqual(['west']);
  // As for a slow replica, which read the row before the first one deleted it.
  await sql('insert into clusters.restores values ($1)', [position]);
  expect((await start()).paused).toEqual(['west']);
});
