import assert from 'node:assert/strict';
import { itemsAt, keptAlive } from './api.js';
import { scaled } from './size.js';
import { medianMilliseconds } from './timing.js';
import { loginsAt } from './token-issue.js';
import { binding, user } from './workload.js';

const WHO_CAN = '/apis/authorization.openshift.io/v1/namespaces/p7/localresourceaccessreviews';
const CALLS = scaled(100, 10);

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
  const ask = async (plural, spec) => (await owner.create(`/apis/postern.io/v1/${plural}`, { spec })).status;
  const at = new Date().toISOString();
  async function explainThePast() {
    const resourceAttributes = { verb: 'get', resource: 'pods', namespace: 'p7' };
    const { grants } = await ask('accessexplanations', { resourceAttributes, at });
    assert.equal(grants[0].binding.createdBy, 'system:admin');
  }
  const summaryOf = (spec, place) => async () => {
    const { status } = await admin.create('/apis/postern.io/v1/accesssummaries', { spec });
    assert.ok(
      status.grants.some(({ binding }) => (binding.inUserProjects ? 'all' : binding.namespace) === place),
    );
    assert.ok(status.grants.length <= 3 && !status.continue);
  };
  async function listHistory() {
    assert.equal((await ask('changehistories', { project: 'p7' })).changes.at(-1).type, 'project.created');
  }
  async function whatIf() {
    const { changes } = await ask('whatifreviews', {
      apply: [binding('new', 'p7', 'edit', [user('newcomer')])],
    });
    assert.equal(changes.length, 1);
  }

  return {
    'An explanation as of a past time': await medianMilliseconds(CALLS, explainThePast),
    "A user's access": await medianMilliseconds(2 * CALLS, summaryOf({ user: 'owner7' }, 'p7')),
    "The dedicated administrators' access": await medianMilliseconds(
      2 * CALLS,
      summaryOf({ group: 'dedicated-admins' }, 'all'),
    ),
    "A project's history": await medianMilliseconds(CALLS, listHistory),
    'A what-if of one binding': await medianMilliseconds(CALLS, whatIf),
    "Listing one's own projects": await medianMilliseconds(5 * CALLS, listProjects),
    'Who-can, for each subject returned': (await medianMilliseconds(2 * CALLS, whoCan)) / subjects,
    'A login': await medianMilliseconds(CALLS, await loginsAt(stack)),
    'Creating a project with its accounts': await medianMilliseconds(25, createProject),
  };
}
