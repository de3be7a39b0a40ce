import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { eventually, postern } from '@postern/testing';
import { printed } from '../running/main-job.js';
import { RBAC } from './world.js';

const EAST = '/apis/postern.io/v1/clusters/east';
const RESEALINGS = '/apis/postern.io/v1/resealings';
const SCHEMAS = 'log, gateway, policy, identity, oauth_server, service_accounts, clusters';

/** Replaces the world's Postern with an older backup of itself, so it must be the last suite. */
export function restoreSuite(world) {
  const run = (args) => printed(postern(args, { env: world.stack.process.env }));
  const inEast = async (path) => (await world.east.admin.get(path)).body;
  const copiesIn = async (project) =>
    (await inEast(`${RBAC}/namespaces/${project}/rolebindings?labelSelector=postern.io/role-copy`)).items;
  const namespaces = async () =>
    (await inEast('/api/v1/namespaces')).items
      .filter(({ metadata }) => metadata.name.startsWith('restore-'))
      .map(({ metadata, status }) => ({ name: metadata.name, uid: metadata.uid, phase: status.phase }));
  async function metrics() {
    const lines = (await world.stack.admin.get('/metrics')).text.split('\n');
    const samples = lines.filter((line) => /^postern_.*"(east|clusters)"/.test(line));
    return Object.fromEntries(
      samples.map((line) => line.split(/\{.*\} /)).map(([name, value]) => [name, +value]),
    );
  }

  describe('a restore of an older backup', () => {
    let kept, before, restoreOutput;

    beforeAll(async () => {
      const { stack, service } = world;
      const file = join(stack.site.directory, 'older.backup');
      kept = await world.project('restore-kept');
      await run(['backup', file]);
      await world.project('restore-later');
      await world.east.admin.create('/api/v1/namespaces/restore-later/configmaps', {
        metadata: { name: 'data' },
      });
      await eventually(async () => (await copiesIn('restore-later')).length > 0);
      before = await namespaces();

      await Promise.all([service.stop(), stack.stop()]);
      if (stack.settings.databaseUrl) await stack.sql(`drop schema ${SCHEMAS} cascade`);
      await rm(stack.settings.dataDir, { recursive: true });
      restoreOutput = await run(['restore', file]);
      await stack.start();
      service.env.POSTERN_DATABASE_URL = await stack.databaseUrl();
    });

    it('neither skips the credentials nor reports a healthy cluster while the service is absent', async () => {
      expect(await world.stack.admin.post(RESEALINGS, {})).toMatchObject({
        status: 503,
        body: { message: expect.stringContaining('the clusters service is not running') },
      });
      const reported = await metrics();
      expect(Object.keys(reported).filter((name) => /ready|synced/.test(name))).toEqual([]);
      expect(reported).toMatchObject({
        postern_service_up: 0,
        postern_cluster_paused: 0,
        postern_cluster_credential_expiry_timestamp_seconds: expect.any(Number),
      });
    });

    it('pauses each cluster before the service acts, and keeps its credential', async () => {
      const restoredUpTo = await world.stack.head();
      await world.service.start();
      expect(restoreOutput).toContain('postern cluster resume');
      const [first] = await world.stack.sql(
        `select event from log.events where kind = 'Cluster' and name = 'east' and position > $1 order by position`,
        [restoredUpTo],
      );
      expect(JSON.parse(first.event)).toMatchObject({
        source: '/postern/clusters',
        data: { actor: { name: 'system:postern:restore' }, object: { spec: { paused: true } } },
      });
      expect(await metrics()).toMatchObject({
        postern_service_up: 1,
        postern_cluster_paused: 1,
        postern_cluster_synced: 0,
      });
      const configMaps = '/api/v1/namespaces/restore-kept/configmaps';
      await eventually(async () => expect((await world.on('east', kept).get(configMaps)).status).toBe(200));
      expect(await copiesIn('restore-later')).not.toEqual([]);
    });

    it('seals the credentials again when the key is rotated', async () => {
      const keys = async () =>
        (await world.stack.sql('select distinct key_id from clusters.sealed_values')).map(
          ({ key_id }) => key_id,
        );
      const earlier = await keys();
      const [, current] = /Sealing key (\S+)/.exec(await run('keys rotate --only sealing'));
      expect({ earlier, now: await keys() }).toEqual({
        earlier: [expect.not.stringContaining(current)],
        now: [current],
      });
    });

    it('deletes no namespace after it is resumed', async () => {
      expect((await world.stack.admin.patch(EAST, { spec: { paused: false } })).status).toBe(200);
      await eventually(async () => expect(await copiesIn('restore-later')).toEqual([]));
      // Other suites leave drift that cannot be repaired, such as a name that is taken.
      await eventually(async () => {
        const { conditions, drift = [] } = (await world.stack.admin.get(EAST)).body.status;
        expect(conditions.find(({ type }) => type === 'Synced').status).not.toBe('Unknown');
        expect(drift.filter((line) => /paused|restore-/.test(line))).toEqual([]);
      });
      expect(await metrics()).toMatchObject({ postern_cluster_ready: 1, postern_cluster_paused: 0 });
      expect(before.map(({ phase }) => phase)).toEqual(['Active', 'Active']);
      expect(await namespaces()).toEqual(before);
      expect(await inEast('/api/v1/namespaces/restore-later/configmaps/data')).toMatchObject({
        kind: 'ConfigMap',
      });
    });
  });
}
