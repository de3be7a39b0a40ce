import { join } from 'node:path';
import type { Stack } from '@postern/testing';
import { account, action, answer, ask, binding, create, group, newProject, outcomeOf } from './objects.js';
import { on, pathOf, storedGroup, user } from './objects.js';

const LABEL = 'postern.io/kubernetes';

/** With clusters that use the webhooks, which need no control plane. test/clusters has the connected ones. */
export function explainingClusters(stack: Stack) {
  const why = (name, words, more?) =>
    answer(stack.admin, 'accessexplanations', { user: name, resourceAttributes: action(words), ...more });
  const whoCan = (words, more?) =>
    answer(stack.admin, 'whocanreviews', { resourceAttributes: action(words), ...more });
  const missesOf = ({ nearMisses }) => nearMisses.map(({ type, grant }) => `${type} ${grant.binding.name}`);
  const label = (project, value) =>
    stack.admin.patch(`/api/v1/namespaces/${project}`, { metadata: { labels: { [LABEL]: value } } });

  /** For each change: who, where, and whether the right to delete pods is gained or lost. */
  async function whatIf(spec) {
    const mark = (sign, rules) =>
      rules.some(({ verbs, resources }) => verbs.includes('delete') && resources?.includes('pods'))
        ? sign
        : '';
    const { changes } = await answer(stack.admin, 'whatifreviews', spec);
    return changes.map(({ subject, namespace = '*', cluster = 'postern', gained, lost }) =>
      `${subject.name} ${namespace} ${cluster} ${mark('+', gained)}${mark('-', lost)}`.trim(),
    );
  }

  const onNorth = on('north', binding('mill/tia', 'edit', user('tia')));
  let una;

  beforeAll(async () => {
    const directory = join(stack.site.directory, 'webhooks');
    await stack.admin.postern(['webhook-config', '--name', 'north', '--output-dir', directory]);
    const south = account('kubernetes-south', 'openshift-authentication');
    una = await stack.user('una');
    for (const name of ['mill', 'barn']) await newProject(una, name);
    await label('mill', 'true');
    await create(stack.admin, binding('south', 'postern:kubernetes-webhook', south), onNorth);
  });

  it('allows on the named cluster, and elsewhere shows the grant as a near miss', async () => {
    const words = 'delete pods in mill';
    expect(await why('tia', words, { cluster: 'north' })).toMatchObject({
      allowed: true,
      grants: [{ binding: { name: 'tia', clusters: ['north'] }, role: { name: 'edit' } }],
    });
    for (const cluster of ['south', undefined]) {
      const status = await why('tia', words, { cluster });
      expect([status.allowed, missesOf(status)]).toEqual([false, ['OtherCluster tia']]);
      expect(status.nearMisses[0].message).toMatch(/allows this only on "north"$/);
    }
  });

  it('says that a project does not apply in the cluster, as of the time in question', async () => {
    const words = 'delete pods in barn';
    await label('barn', 'true');
    const { changes } = await answer(stack.admin, 'changehistories', { project: 'barn', limit: 1 });
    await label('barn', null);
    const status = await why('una', words, { cluster: 'north' });
    expect([status.allowed, missesOf(status)[0]]).toEqual([false, 'NotOnCluster admin']);
    expect(status.notes).toEqual([expect.stringContaining("cluster's own bindings")]);
    expect((await why('una', words, { cluster: 'north', at: changes[0].time })).allowed).toBe(true);
  });

  it("lists on a cluster only who has the right there, and without one also the clusters' grants", async () => {
    await create(una, binding('mill/robot', 'edit', account('default', 'barn')));
    const robot = 'system:serviceaccount:barn:default';
    const listed = async (cluster?) => {
      const { users, onClusters: others = [] } = await whoCan('delete pods in mill', { cluster });
      return [
        ['tia', 'una', robot].filter((name) => users.includes(name)),
        others.map(({ subject }) => subject.name),
      ];
    };
    expect(await listed('north')).toEqual([['tia', 'una'], []]);
    expect(await listed('south')).toEqual([['una'], []]);
    expect(await listed()).toEqual([['una', robot], ['tia']]);
  });

  it("tells OpenShift's who-can that further grants exist", async () => {
    const path = '/apis/authorization.openshift.io/v1/namespaces/mill/localresourceaccessreviews';
    const { users, evalutionError } = await una.create(path, { verb: 'delete', resource: 'pods' });
    expect(users).not.toContain('tia');
    expect(evalutionError).toBe('Further grants allow this only on some clusters: "north".');
  });

  it('finds a dedicated administrator of one cluster', async () => {
    const held = on('south', binding('vic', 'dedicated-admins-cluster', user('vic')));
    await create(stack.admin, held);
    const words = 'delete pods in mill';
    expect((await why('vic', words, { cluster: 'south' })).allowed).toBe(true);
    expect(missesOf(await why('vic', words))).toContain('OtherCluster dedicated-admins-project');
    expect((await whoCan(words)).onClusters).toContainEqual(
      expect.objectContaining({
        through: expect.objectContaining({ subject: { kind: 'User', name: 'vic' } }),
      }),
    );
    await stack.admin.delete(pathOf(held));
  });

  it.each([
    [
      'a grant for one cluster',
      { apply: [on('north', binding('mill/wes', 'edit', user('wes')))] },
      ['wes mill postern', 'wes mill north +'],
    ],
    [
      'one for a cluster that is yet to come',
      { apply: [on('new', binding('wes', 'edit', user('wes')))] },
      ['wes * new +'],
    ],
    ['its removal', { delete: [onNorth] }, ['tia mill postern', 'tia mill north -']],
    ['moving it', { apply: [on('south', onNorth)] }, ['tia mill north -', 'tia mill south +']],
    ['making it general', { replace: [binding('mill/tia', 'edit', user('tia'))] }, ['tia mill postern +']],
    [
      'the same, on that cluster',
      { replace: [binding('mill/tia', 'edit', user('tia'))], cluster: 'north' },
      [],
    ],
    [
      'joining a group',
      {
        apply: [storedGroup('crew', ['wes']), on('north', binding('mill/crew', 'edit', group('crew')))],
        cluster: 'north',
      },
      ['crew mill north +', 'wes mill north +'],
    ],
    [
      'a grant in a project that the cluster lacks',
      { apply: [binding('barn/wes', 'edit', user('wes'))], cluster: 'north' },
      [],
    ],
  ])('predicts %s', async (_, spec, expected) => expect(await whatIf(spec)).toEqual(expected));

  it('predicts that a loss spares the cluster for which a grant remains', async () => {
    const general = binding('mill/tia-everywhere', 'edit', user('tia'));
    await create(stack.admin, general);
    expect(await whatIf({ delete: [general] })).toEqual(['tia mill postern -', 'tia mill north']);
    await stack.admin.delete(pathOf(general));
  });

  it("predicts what a project's label gives on each cluster", async () => {
    const labelled = {
      apiVersion: 'v1',
      kind: 'Namespace',
      metadata: { name: 'barn', labels: { [LABEL]: 'true' } },
    };
    const changes = await whatIf({ apply: [labelled] });
    expect(changes.filter((change) => change.startsWith('una'))).toEqual([
      'una barn north +',
      'una barn south +',
    ]);
  });

  it('refuses a cluster that does not exist, and does not answer another question', async () => {
    const resourceAttributes = action('get pods in mill');
    for (const [plural, spec] of [
      ['accessexplanations', { resourceAttributes }],
      ['whocanreviews', { resourceAttributes }],
      ['whatifreviews', { delete: [onNorth] }],
    ]) {
      expect(outcomeOf(await ask(una, plural, { ...spec, cluster: 'nrth' }))).toMatch(
        /^404 .*"nrth" not found/,
      );
      expect(outcomeOf(await ask(una, plural, { ...spec, cluster: 'north,south' }))).toMatch(
        /^422 .*spec.cluster/,
      );
    }
  });

  it('is shown by the commands', async () => {
    const run = (...args) => una.postern([...args, '-n', 'mill']);
    const explained = await run('why', 'delete', 'pods', '--user', 'tia', '--on', 'north');
    expect(explained.stdout).toMatch(
      /^yes: tia may delete pods in project "mill" on cluster "north"\n[^]*only on north/,
    );
    const listed = await run('who-can', 'delete', 'pods');
    expect(listed.stdout).toMatch(
      /ROLE ONLY ON\n[^]*\nUser +tia +edit +RoleBinding\/tia +system:admin +north\n/,
    );
    expect(await run('can-i', 'get', 'pods', '--on', 'north')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('postern why --on north'),
    });
  });
}
