import { eventually, projectionTables } from '@postern/testing';
import pg from 'pg';
import { collectionOf, newProject, ownedBy, ownersOf, pathOf } from './objects.js';

export function ownersAfterCrash(stack) {
  it('are followed after a crash and a rebuild, by the policy of the owner that went last', async () => {
    const { admin } = stack;
    await newProject(admin, 'crashed');
    function create(name, ...owners) {
      const map = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name, namespace: 'crashed' } };
      return admin.create(collectionOf(map), ownedBy(map, ...owners));
    }
    const [early, late, last] = await Promise.all(['early', 'late', 'last'].map((name) => create(name)));
    const orphaning = await create('orphaning');
    await admin.patch(pathOf(orphaning), { metadata: { finalizers: ['orphan'] } });
    const dependents = [
      await create('of-early', early),
      await create('of-orphaning', orphaning),
      await create('orphaned-last', early, orphaning),
      await create('orphaned-first', orphaning, late),
      await create('of-a-living-owner', early, last),
    ];

    // The lock keeps the collector from doing anything before the crash.
    const [table] = await projectionTables((text) => stack.sql(text), 'identity', 'dependents');
    const database = new pg.Client(await stack.databaseUrl());
    await database.connect();
    try {
      await database.query(`begin; lock table ${table}`);
      for (const owner of [early, orphaning, late])
        expect((await admin.delete(pathOf(owner))).status).toBe(200);
      expect(await ownersOf(admin, dependents[0])).toEqual(['early']);
      process.kill(stack.process.pid, 'SIGSTOP');
      await database.query(`drop table ${table}; commit`);
    } finally {
      await database.end();
      await stack.process.stop('SIGKILL');
    }
    await stack.start();

    await eventually(async () => {
      const states = await Promise.all(dependents.map((dependent) => ownersOf(admin, dependent)));
      expect(states).toEqual(['gone', [], [], 'gone', ['last']]);
    });
  }, 240_000);
}
