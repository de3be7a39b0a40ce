import assert from 'node:assert/strict';
import { itemsAt, keptAlive } from './api.js';
import { medianMilliseconds } from './timing.js';
import { loginsAt } from './token-issue.js';

const WHO_CAN = '/apis/authorization.openshift.io/v1/namespaces/p7/localresourceaccessreviews';

/** The median milliseconds of what people do, by name. */
export async function timeOperations(stack, projects: number) {
  const owner = keptAlive(await stack.user('owner7'));
  const founder = keptAlive(await stack.user('founder'));
  const admin = keptAlive(stack.admin);
  let subjects = 0;

  async function listProjects() {
    const items = await itemsAt(owner, '/apis/project.openshift.io/v1/projects');
    assert.deepEqual(
      items.map(({ metadata }) => metadata.name),
      ['p7'],
    );
  }
  async function whoCan() {
    const { users, groups } = await admin.create(WHO_CAN, { verb: 'get', resource: 'pods' });
    assert.equal(users.filter((name) => name.startsWith('auditor')).length, projects / 10);
    assert.ok(users.includes('owner7') && groups.includes('team7') && !users.includes('owner8'));
    subjects = users.length + groups.length;
  }
  async function createProject(n: number) {
    await founder.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: `new${n}` } });
    const accounts = await itemsAt(founder, `/api/v1/namespaces/new${n}/serviceaccounts`);
    assert.deepEqual(
      accounts.map(({ secrets }) => secrets.length),
      [2, 2, 2],
    );
  }

  return {
    "Listing one's own projects": await medianMilliseconds(500, listProjects),
    'Who-can, for each subject returned': (await medianMilliseconds(200, whoCan)) / subjects,
    'A login': await medianMilliseconds(100, await loginsAt(stack)),
    'Creating a project with its accounts': await medianMilliseconds(25, createProject),
  };
}
