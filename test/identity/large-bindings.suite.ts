import { randomUUID } from 'node:crypto';
import { projectionTables } from '@postern/testing';
import { appendPastChecks } from '../api/log-writer.js';
import { answer, binding, create, group, newProject, pathOf, storedGroup, user } from '../policy/objects.js';
import { reportOf } from '../policy/reports.suite.js';

const PROJECTS = ['hall', 'annex', 'elsewhere'];

const crowd = (count) => Array.from({ length: count }, (_, index) => user(`extra-${index}`));

/** What a project's admin can do to the cost of offboarding and of reviews. */
export function largeBindings(stack) {
  async function offboard(name) {
    const found = { bindings: [], followUps: [] };
    let next;
    do {
      const page = await answer(stack.admin, 'offboardings', { user: name, confirm: true, continue: next });
      for (const { state, action, object } of page.steps)
        if (action === 'RemoveFromBinding') found.bindings.push(`${state} ${object.name}`);
      for (const { type, namespace } of page.followUps)
        if (PROJECTS.includes(namespace)) found.followUps.push(`${type} ${namespace}`);
      next = page.continue;
    } while (next);
    return found;
  }

  it('indexes a binding of many people with one row, and still finds a leaver in it on every run', async () => {
    await stack.user('lena');
    for (const name of PROJECTS) await newProject(stack.admin, name);
    const gone = binding('hall/gone', 'edit', [user('lena'), ...crowd(30)]);
    await create(
      stack.admin,
      storedGroup('visitors', ['lena']),
      gone,
      binding('hall/crowd', 'edit', [...crowd(500), user('lena')]),
      // Without her, it is no longer one of many people.
      binding('hall/shrinking', 'view', [...crowd(20), user('lena')]),
      binding('annex/by-group', 'edit', [...crowd(30), group('visitors')]),
      binding('elsewhere/others', 'edit', crowd(30)),
    );
    await stack.admin.delete(pathOf(gone));

    const expected = {
      bindings: ['Done crowd', 'Done shrinking'],
      followUps: ['Secrets annex', 'Secrets hall'],
    };
    expect(await offboard('lena')).toEqual(expected);
    expect(await offboard('lena')).toEqual(expected);
    const [table] = await projectionTables((text) => stack.sql(text), 'policy', 'people_mentions');
    expect(await stack.sql(`select from ${table} where name = 'crowd'`)).toHaveLength(1);
  });

  it('reads no deleted binding for a review', async () => {
    await newProject(stack.admin, 'emptied');
    const deleted = [1, 2, 3, 4, 5, 6].map((number) => {
      const object = binding(`emptied/large-${number}`, 'view', user('x'.repeat(1_000_000)));
      return { ...object, metadata: { ...object.metadata, uid: randomUUID() } };
    });
    await appendPastChecks(stack, 'role-binding.deleted', 'deleted', deleted);
    expect((await reportOf(stack.admin, { project: 'emptied' })).pages).toHaveLength(1);
  });
}
