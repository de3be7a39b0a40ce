import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { USE_RESOLUTION_MS } from '@postern/contracts';
import { authorize, holdersGroup, Policy } from '@postern/rbac';
import { GrantUses } from './grant-uses.js';

const NOW = 1_900_000_000_000;
const DEDICATED = 'dedicated-admins-cluster';

const role = (name, resource) => ({
  kind: 'ClusterRole',
  metadata: { name },
  rules: [{ verbs: ['get'], apiGroups: [''], resources: [resource] }],
});
const binding = (name, namespace, roleName, kind, subject) => ({
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name, namespace },
  roleRef: { kind: 'ClusterRole', name: roleName },
  subjects: [{ kind, name: subject }],
});
const policy = new Policy([
  role('view', 'pods'),
  role(DEDICATED, 'nodes'),
  binding('direct', 'shop', 'view', 'User', 'ana'),
  binding('team', 'shop', 'view', 'Group', 'ops'),
  binding('holders', 'shop', 'view', 'Group', holdersGroup(DEDICATED)),
  binding('dedicated', undefined, DEDICATED, 'User', 'dina'),
]);

function setUp(isMember = (user, group) => group === 'ops' && ['ben', 'cy'].includes(user)) {
  const uses = new GrantUses(isMember);
  const request = (name, groups = [], now = NOW) => {
    const getPods = { verb: 'get', resource: 'pods', namespace: 'shop' };
    uses.add(authorize(policy, { name, groups }, getPods, now).grant, name, now);
  };
  const reported = async () => {
    const all = [];
    await uses.report(2, async (batch) => all.push(...batch));
    return all.map(({ namespace, binding, user, usedAt }) => [namespace, binding, user, usedAt - NOW]);
  };
  return { uses, request, reported };
}

it('reports a use once for each binding and person', async () => {
  const { request, reported } = setUp();
  for (const name of ['ana', 'ben', 'cy', 'ben', 'ana', 'cy']) request(name, ['ops']);
  expect(await reported()).toEqual([
    ['shop', 'direct', 'ana', 0],
    ['shop', 'team', 'ben', 0],
    ['shop', 'team', 'cy', 0],
  ]);
  expect(await reported()).toEqual([]);
});

it('reports it again once the resolution has passed', async () => {
  const { request, reported } = setUp();
  for (const later of [0, USE_RESOLUTION_MS - 1, USE_RESOLUTION_MS]) request('ana', [], NOW + later);
  expect((await reported()).map((use) => use[3])).toEqual([0, USE_RESOLUTION_MS]);
});

it("counts a use through a holders' group for both bindings", async () => {
  const { request, reported } = setUp();
  request('dina');
  expect(await reported()).toEqual([
    ['', 'dedicated', 'dina', 0],
    ['shop', 'holders', 'dina', 0],
  ]);
});

it('has one row for all the names that a group does not list', async () => {
  const { request, reported } = setUp();
  for (let index = 0; index < 100; index++) request(`invented-${index}`, ['ops']);
  expect(await reported()).toEqual([['shop', 'team', '', 0]]);
});

it('keeps the uses that could not be sent', async () => {
  const { uses, request, reported } = setUp();
  request('ana');
  await expect(uses.report(2, () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  expect(await reported()).toEqual([['shop', 'direct', 'ana', 0]]);
});

it('bounds what waits, and reports a dropped grant at its next use', async () => {
  const { request, reported } = setUp(() => true);
  for (let index = 0; index < 20_000; index++) request(`member-${index}`, ['ops']);
  request('ana');
  expect(await reported()).toHaveLength(10_000);
  request('ana');
  expect(await reported()).toEqual([['shop', 'direct', 'ana', 0]]);
});

it("records other projects' uses during a flood in one", async () => {
  const { request, reported } = setUp(() => true);
  for (let index = 0; index < 20_000; index++) request(`member-${index}`, ['ops']);
  request('dina');
  expect(await reported()).toContainEqual(['', 'dedicated', 'dina', 0]);
});

it('keeps no version of a binding in memory once it has been replaced', async () => {
  const { uses } = setUp();
  const useOnce = () => {
    const own = new Policy([role('view', 'pods'), binding('large', 'shop', 'view', 'User', 'ana')]);
    const getPods = { verb: 'get', resource: 'pods', namespace: 'shop' };
    const { grant } = authorize(own, { name: 'ana', groups: [] }, getPods, NOW);
    uses.add(grant, 'ana', NOW);
    return new WeakRef(grant.binding);
  };
  const version = useOnce();
  await setImmediate();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(version.deref()).toBeUndefined();
});
