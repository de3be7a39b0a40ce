import { needs } from '@postern/testing';
import { EXPIRES_AT, answer, ask, binding, create, group, may, newProject, outcomeOf } from './objects.js';
import { on, pathOf, role, rule, storedGroup, user } from './objects.js';

export function whatIf(stack) {
  const tried = (client, spec) => answer(client, 'whatifreviews', spec);
  const outcomes = ({ objects }) =>
    objects.map(({ outcome, message }) => [outcome, message].join(' ').trim());
  const whoChanges = ({ changes }) =>
    changes.map(({ subject, namespace = '*', gained, lost }) =>
      [subject.name, namespace, gained.length > 0 && 'gains', lost.length > 0 && 'loses']
        .filter(Boolean)
        .join(' '),
    );
  let kim;

  beforeAll(async () => {
    kim = await stack.user('kim');
    await newProject(kim, 'yard');
    await create(stack.admin, storedGroup('crew', ['lee', 'kim']));
    await create(
      kim,
      role('yard/logs', [rule('get', 'pods/log')]),
      binding('yard/logs', 'Role/logs', group('crew')),
    );
  });

  it('says who gains and loses what, leaves out those who have it anyway, and stores nothing', async () => {
    const head = await stack.head();
    const status = await tried(stack.admin, { apply: [role('yard/logs', [rule('get', 'secrets')])] });
    const change = { namespace: 'yard', gained: [rule('get', 'secrets')], lost: [rule('get', 'pods/log')] };
    expect(status).toEqual({
      objects: [
        {
          apiVersion: 'rbac.authorization.k8s.io/v1',
          kind: 'Role',
          name: 'logs',
          namespace: 'yard',
          outcome: 'updated',
        },
      ],
      changes: [
        { subject: { kind: 'Group', name: 'crew' }, ...change },
        { subject: { kind: 'User', name: 'lee' }, ...change },
      ],
    });
    expect([await stack.head(), await may(await stack.user('lee'), 'get secrets in yard')]).toEqual([
      head,
      false,
    ]);
  });

  it("keeps a group's members from an admin who may not read the group", async () => {
    expect(whoChanges(await tried(kim, { delete: [role('yard/logs')] }))).toEqual(['crew yard loses']);
  });

  it('says when a difference begins and ends', async () => {
    const until = (year) => binding('yard/intern', 'Role/logs', user('max'), year);
    const logs = rule('get', 'pods/log');
    expect((await tried(kim, { apply: [until('2080')] })).changes[0].gained).toEqual([
      { ...logs, until: '2080-01-01T00:00:00.000Z' },
    ]);
    await create(kim, until('2080'));
    expect((await tried(kim, { apply: [until('2070')] })).changes[0].lost).toEqual([
      { ...logs, from: '2070-01-01T00:00:00.000Z', until: '2080-01-01T00:00:00.000Z' },
    ]);
  });

  it('follows aggregation, group membership, dedicated roles and the deletion of a project', async () => {
    await create(kim, binding('yard/nia', 'view', user('nia')));
    const labels = { 'rbac.authorization.k8s.io/aggregate-to-view': 'true' };
    const changed = async (spec) => whoChanges(await tried(stack.admin, spec));
    expect(await changed({ apply: [role('widgets', [rule('get', 'widgets')], { labels })] })).toEqual(
      expect.arrayContaining(['nia yard gains', 'kim yard gains', 'dedicated-admins * gains']),
    );
    expect(await changed({ apply: [storedGroup('crew', ['oz'])] })).toEqual([
      'lee yard loses',
      'oz yard gains',
    ]);
    expect(await changed({ apply: [storedGroup('dedicated-admins', ['oz'])] })).toEqual(
      expect.arrayContaining(['oz * gains', 'oz yard gains']),
    );
    const yard = { apiVersion: 'project.openshift.io/v1', kind: 'Project', metadata: { name: 'yard' } };
    expect(whoChanges(await tried(kim, { delete: [yard] }))).toEqual(
      expect.arrayContaining(['kim yard loses', 'nia yard loses']),
    );
  });

  it('reports what would be refused, which then changes nothing', async () => {
    const status = await tried(kim, {
      namespace: 'yard',
      apply: [
        {
          apiVersion: 'v1',
          kind: 'List',
          items: [binding('yard/root', 'cluster-admin', user('kim')), binding('root', 'view', user('kim'))],
        },
        binding('yard/nia', 'edit', user('nia')),
        { ...role('yard/old', []), apiVersion: 'rbac.authorization.k8s.io/v1beta1' },
        { ...role('yard/logs', [rule('get', 'pods/log')]), metadata: { name: 'logs' } },
        { apiVersion: 'apps/v1', kind: 'Deployment', metadata: { name: 'web' } },
      ],
      delete: [binding('yard/dedicated-admins-project', 'admin', []), role('yard/absent')],
    });
    expect(outcomes(status)).toEqual(
      [
        /^refused .*attempting to grant/,
        /^refused .*cannot get resource "clusterrolebindings"/,
        /^refused .*cannot change roleRef/,
        /^refused .*v1beta1 is not served/,
        /^unchanged$/,
        /^ignored /,
        /^refused .*belongs to the dedicated administrators/,
        /^refused .*not found/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(status.changes).toEqual([]);
  });

  it('names the roles behind a change on request, and only those that make a difference', async () => {
    const named = async (spec) =>
      (await tried(kim, { ...spec, nameRoles: true })).changes.map(({ gainedRoles, lostRoles }) => ({
        gainedRoles,
        lostRoles,
      }));
    const [view, edit] = ['view', 'edit'].map((name) => ({ kind: 'ClusterRole', name }));
    const promotion = {
      apply: [binding('yard/more', 'edit', user('nia'), '2080')],
      delete: [binding('yard/nia', 'view', [])],
    };
    const instant = '2080-01-01T00:00:00.000Z';
    expect(await named(promotion)).toEqual([
      { gainedRoles: [{ ...edit, until: instant }], lostRoles: [view] },
    ]);
    expect(await named({ ...promotion, apply: [binding('yard/more', 'edit', user('nia'))] })).toEqual([
      { gainedRoles: [edit] },
    ]);
    expect((await named({ apply: [role('yard/logs', [rule('get', 'pods/log secrets')])] }))[0]).toEqual({
      gainedRoles: [{ kind: 'Role', name: 'logs', partly: true }],
    });
  });

  it('prints "zed gains edit in yard", refuses a Rolebinding, and warns of the role eddit', async () => {
    const items = [
      binding('yard/zed', 'edit', user('zed')),
      { ...binding('yard/slip', 'edit', user('zed')), kind: 'Rolebinding' },
      binding('yard/typo', 'eddit', user('zed')),
    ];
    const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    const [short, long] = await Promise.all(
      ['', ' --rules'].map((flag) => stack.admin.postern(`what-if -f -${flag}`, { input })),
    );
    expect(short.code).toBe(1);
    expect(short.stdout).toMatch(
      /^Rolebinding +slip +refused +the kind "Rolebinding" .* did you mean "RoleBinding"\?/m,
    );
    expect(short.stdout.split('\n\n')[1]).toBe('zed gains edit in yard\n');
    expect(short.stderr).toContain(
      'Warning: RoleBinding yard/typo: the ClusterRole "eddit" does not exist, so this binding grants nothing; did you mean "edit"?',
    );
    expect(long.stdout).toMatch(/^User zed, in project "yard"\n├─ \+ /m);
  });

  it.each([undefined, {}])('warns of a misspelt annotation, with serverSide %j', async (serverSide) => {
    const slip = binding('yard/slip', 'view', user('zed'));
    slip.metadata.annotations = { 'postern.io/expire-at': '2080-01-01T00:00:00Z' };
    expect((await tried(kim, { apply: [slip], serverSide })).objects[0].warnings).toEqual([
      expect.stringContaining(`did you mean "${EXPIRES_AT}"`),
    ]);
  });

  it("suggests a role to a project's admin, who is refused one that does not exist", async () => {
    expect((await tried(kim, { apply: [binding('yard/typo', 'eddit', user('zed'))] })).objects).toMatchObject(
      [{ outcome: 'refused', warnings: [expect.stringContaining('did you mean "edit"?')] }],
    );
  });

  it('names the role of a grant for one cluster only on that cluster', async () => {
    const { changes } = await tried(kim, {
      apply: [on('east', binding('yard/far', 'edit', user('zed')))],
      nameRoles: true,
    });
    expect(changes.map(({ cluster, gainedRoles }) => [cluster, gainedRoles?.[0].name])).toEqual([
      [undefined, undefined],
      ['east', 'edit'],
    ]);
  });

  it('warns of a missing role only if no later manifest creates it', async () => {
    const apply = [
      binding('yard/a', 'Role/late', user('zed')),
      binding('yard/b', 'Role/view', user('zed')),
      role('yard/late', []),
    ];
    expect((await tried(stack.admin, { apply })).objects.map(({ warnings }) => warnings)).toEqual([
      undefined,
      [expect.stringMatching(/Role "view" does not exist.*the ClusterRole of that name/)],
      undefined,
    ]);
  });

  it("refuses a dedicated administrator's change of a powerful group, as the real write does", async () => {
    const chiefs = storedGroup('chiefs', []);
    await create(stack.admin, chiefs, binding('chiefs', 'cluster-admin', group('chiefs')));
    const dee = await stack.certified('dee', ['dedicated-admins']);
    const joined = storedGroup('chiefs', ['dee']);
    const marked = {
      ...chiefs,
      metadata: { name: 'chiefs', annotations: { 'oauth.openshift.io/idp.corp': 'synced' } },
    };
    const real = [
      await dee.patch(pathOf(chiefs), joined),
      await dee.patch(pathOf(chiefs), marked),
      await dee.delete(pathOf(chiefs)),
    ];
    expect(outcomes(await tried(dee, { apply: [joined, marked], delete: [chiefs] }))).toEqual(
      real.map(({ body }) => `refused ${body.message}`),
    );
  });

  needs('kubectl').it(
    'removes, as kubectl does, an expiry that was applied, and keeps one that was added',
    async () => {
      const [applied, added] = ['applied', 'added'].map((name) =>
        binding(`yard/${name}`, 'view', user(name)),
      );
      const apply = (...items) =>
        kim.kubectl('apply -f -', { input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }) });
      await apply(binding('yard/applied', 'view', user('applied'), '2080'), added);
      await kim.patch(pathOf(added), { metadata: { annotations: { [EXPIRES_AT]: '2080-01-01T00:00:00Z' } } });

      expect(whoChanges(await tried(kim, { apply: [applied, added] }))).toEqual(['applied yard gains']);
      await apply(applied, added);
      const expiryOf = async (object) =>
        (await kim.get(pathOf(object))).body.metadata.annotations[EXPIRES_AT];
      expect([await expiryOf(applied), await expiryOf(added)]).toEqual([undefined, '2080-01-01T00:00:00Z']);
    },
  );

  it.each([
    ['nothing', {}, '422 .*something to apply or delete'],
    [
      'a nameless object',
      { apply: [{ apiVersion: 'v1', kind: 'List', items: [{}] }] },
      String.raw`400 spec.apply\[0\].items\[0\] needs`,
    ],
    ['too many objects', { delete: Array(501).fill(role('yard/a')) }, '400 .*more than 500'],
  ])('refuses %s', async (_, spec, outcome) => {
    expect(outcomeOf(await ask(kim, 'whatifreviews', spec))).toMatch(new RegExp(`^${outcome}`));
  });
}
