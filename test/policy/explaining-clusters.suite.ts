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

  const onNorth = on('north', binding('quarry/tiana', 'edit', user('tiana')));
  let ursa;

  beforeAll(async () => {
    const directory = join(stack.site.directory, 'webhooks');
    await stack.admin.postern(['webhook-config', '--name', 'north', '--output-dir', directory]);
    const south = account('kubernetes-south', 'openshift-authentication');
    ursa = await stack.user('ursa');
    for (const name of ['quarry', 'silo']) await newProject(ursa, name);
    await label('quarry', 'true');
    await create(stack.admin, binding('south', 'postern:kubernetes-webhook', south), onNorth);
  });

  it('offers a request for the cluster in question, where that would do', async () => {
    expect((await why('tiana', 'delete pods in quarry', { cluster: 'south' })).offer).toEqual({
      role: { kind: 'ClusterRole', name: 'edit' },
      project: 'quarry',
      clusters: ['south'],
    });
    expect((await why('tiana', 'delete pods in silo', { cluster: 'south' })).offer).toBeUndefined();
  });

  it('allows on the named cluster, and elsewhere shows the grant as a near miss', async () => {
    const words = 'delete pods in quarry';
    expect(await why('tiana', words, { cluster: 'north' })).toMatchObject({
      allowed: true,
      grants: [{ binding: { name: 'tiana', clusters: ['north'] }, role: { name: 'edit' } }],
    });
    for (const cluster of ['south', undefined]) {
      const status = await why('tiana', words, { cluster });
      expect([status.allowed, missesOf(status)]).toEqual([false, ['OtherCluster tiana']]);
      expect(status.nearMisses[0].message).toMatch(/on cluster "north" allows this only there$/);
    }
  });

  it("keeps a grant's role and clusters in its history, and in questions about the past", async () => {
    const gone = on('south', binding('yves', 'edit', user('yves')));
    await create(stack.admin, gone);
    const object = { resource: 'clusterrolebindings', name: 'yves' };
    const [{ time: at, differences }] = (await answer(stack.admin, 'changehistories', { object })).changes;
    await stack.admin.delete(pathOf(gone));
    expect(differences).toEqual(
      expect.arrayContaining([
        { path: 'metadata.annotations[postern.io/clusters]', after: 'south' },
        { path: 'roleRef', after: gone.roleRef },
      ]),
    );
    const words = 'delete pods in quarry';
    expect((await why('yves', words, { cluster: 'south', at })).allowed).toBe(true);
    expect(missesOf(await why('yves', words, { at }))).toEqual(['OtherCluster yves']);
    expect((await whoCan(words, { cluster: 'south', at })).users).toContain('yves');
  });

  it('says that a project does not apply in the cluster, as of the time in question', async () => {
    const words = 'delete pods in silo';
    await label('silo', 'true');
    const { changes } = await answer(stack.admin, 'changehistories', { project: 'silo', limit: 1 });
    await label('silo', null);
    const status = await why('ursa', words, { cluster: 'north' });
    expect([status.allowed, missesOf(status)[0]]).toEqual([false, 'NotOnCluster admin']);
    expect(status.notes).toEqual([expect.stringContaining("cluster's own bindings")]);
    expect((await why('ursa', words, { cluster: 'north', at: changes[0].time })).allowed).toBe(true);
  });

  it("lists on a cluster only who has the right there, and without one also the clusters' grants", async () => {
    await create(ursa, binding('quarry/robot', 'edit', account('default', 'silo')));
    const robot = 'system:serviceaccount:silo:default';
    const listed = async (cluster?) => {
      const { users, onClusters: others = [] } = await whoCan('delete pods in quarry', { cluster });
      return [
        ['tiana', 'ursa', robot].filter((name) => users.includes(name)),
        others.map(({ subject }) => subject.name),
      ];
    };
    expect(await listed('north')).toEqual([['tiana', 'ursa'], []]);
    expect(await listed('south')).toEqual([['ursa'], []]);
    expect(await listed()).toEqual([['ursa', robot], ['tiana']]);
  });

  it("tells OpenShift's who-can that further grants exist", async () => {
    const path = '/apis/authorization.openshift.io/v1/namespaces/quarry/localresourceaccessreviews';
    const { users, evalutionError } = await ursa.create(path, { verb: 'delete', resource: 'pods' });
    expect(users).not.toContain('tiana');
    expect(evalutionError).toBe('Further grants allow this only on some clusters: "north".');
  });

  it('finds a dedicated administrator of one cluster', async () => {
    const held = on('south', binding('victor', 'dedicated-admins-cluster', user('victor')));
    await create(stack.admin, held);
    const words = 'delete pods in quarry';
    expect((await why('victor', words, { cluster: 'south' })).allowed).toBe(true);
    expect(missesOf(await why('victor', words))).toContain('OtherCluster dedicated-admins-project');
    expect((await whoCan(words)).onClusters).toContainEqual(
      expect.objectContaining({
        through: expect.objectContaining({ subject: { kind: 'User', name: 'victor' } }),
      }),
    );
    const { onClusters } = await answer(ursa, 'whocanreviews', { resourceAttributes: action(words) });
    expect(onClusters.find(({ through }) => through).through).toEqual({
      hidden: true,
      subject: { kind: 'User', name: 'victor' },
      binding: { kind: 'ClusterRoleBinding', clusters: ['south'] },
    });
    const inAll = (cluster?) => whoCan('delete pods', { allProjects: true, cluster });
    const [own, north, south] = await Promise.all([inAll(), inAll('north'), inAll('south')]);
    expect([own, north, south].map(({ users }) => users.includes('victor'))).toEqual([false, false, true]);
    expect(own.onClusters.some(({ binding }) => binding.inUserProjects)).toBe(true);
    const { grants } = await answer(stack.admin, 'accesssummaries', { user: 'victor' });
    expect(grants.find(({ binding }) => binding.inUserProjects).appliesOn).toEqual(['south']);
    await stack.admin.delete(pathOf(held));
  });

  it.each([
    [
      'a grant for one cluster',
      { apply: [on('north', binding('quarry/wesley', 'edit', user('wesley')))] },
      ['wesley quarry postern', 'wesley quarry north +'],
    ],
    [
      'one for a cluster that is yet to come',
      { apply: [on('new', binding('wesley', 'edit', user('wesley')))] },
      ['wesley * new +'],
    ],
    ['its removal', { delete: [onNorth] }, ['tiana quarry postern', 'tiana quarry north -']],
    ['moving it', { apply: [on('south', onNorth)] }, ['tiana quarry north -', 'tiana quarry south +']],
    [
      'making it general',
      { replace: [binding('quarry/tiana', 'edit', user('tiana'))] },
      ['tiana quarry postern +'],
    ],
    [
      'the same, on that cluster',
      { replace: [binding('quarry/tiana', 'edit', user('tiana'))], cluster: 'north' },
      [],
    ],
    [
      'joining a group',
      {
        apply: [
          storedGroup('diggers', ['wesley']),
          on('north', binding('quarry/crew', 'edit', group('diggers'))),
        ],
        cluster: 'north',
      },
      ['diggers quarry north +', 'wesley quarry north +'],
    ],
    [
      'a grant in a project that the cluster lacks',
      { apply: [binding('silo/wesley', 'edit', user('wesley'))], cluster: 'north' },
      [],
    ],
  ])('predicts %s', async (_, spec, expected) => expect(await whatIf(spec)).toEqual(expected));

  it('predicts that a loss spares the cluster for which a grant remains', async () => {
    const general = binding('quarry/tiana-everywhere', 'edit', user('tiana'));
    await create(stack.admin, general);
    expect(await whatIf({ delete: [general] })).toEqual(['tiana quarry postern -', 'tiana quarry north']);
    await stack.admin.delete(pathOf(general));
  });

  it("predicts what a project's label gives on each cluster", async () => {
    const labelled = {
      apiVersion: 'v1',
      kind: 'Namespace',
      metadata: { name: 'silo', labels: { [LABEL]: 'true' } },
    };
    const changes = await whatIf({ apply: [labelled] });
    expect(changes.filter((change) => change.startsWith('ursa'))).toEqual([
      'ursa silo north +',
      'ursa silo south +',
    ]);
  });

  it('refuses a cluster that does not exist, and does not answer another question', async () => {
    const resourceAttributes = action('get pods in quarry');
    for (const [plural, spec] of [
      ['accessexplanations', { resourceAttributes }],
      ['whocanreviews', { resourceAttributes }],
      ['whatifreviews', { delete: [onNorth] }],
    ]) {
      expect(outcomeOf(await ask(ursa, plural, { ...spec, cluster: 'nrth' }))).toMatch(
        /^404 .*"nrth" not found/,
      );
      expect(outcomeOf(await ask(ursa, plural, { ...spec, cluster: 'north,south' }))).toMatch(
        /^422 .*spec.cluster/,
      );
    }
  });

  it('is shown by the commands', async () => {
    const run = (...args) => ursa.postern([...args, '-n', 'quarry']);
    const explained = await run('why', 'delete', 'pods', '--user', 'tiana', '--on', 'north');
    expect(explained.stdout).toMatch(
      /^yes: tiana may delete pods in project "quarry" on cluster "north"\n[^]*only on north/,
    );
    const listed = await run('who-can', 'delete', 'pods');
    expect(listed.stdout).toMatch(
      /ROLE ONLY ON\n(.*\n)*User +tiana +edit +RoleBinding\/tiana +system:admin +north\n/,
    );
    expect(await run('can-i', 'get', 'pods', '--on', 'north')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('postern why --on north'),
    });
  });
}
