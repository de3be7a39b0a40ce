import { eventually } from '@postern/testing';
import { PROJECTS, action, answer, ask, binding, create, newProject, outcomeOf } from './objects.js';
import { USERS, group, pathOf, role, rule, storedGroup, user } from './objects.js';

/** A time after all that has happened, and before all that will. */
export async function instant() {
  const now = Date.now();
  await eventually(() => Date.now() > now);
  return new Date(now).toISOString();
}

/** Enough of a client to ask questions as someone else. */
const as = (client, name) => ({
  post: (path, body) => client.post(path, body, { 'impersonate-user': name }),
});

export function history(stack) {
  const changesOf = async (client, spec) => (await answer(client, 'changehistories', spec)).changes;
  const summary = ({ type, actor, object }) => `${actor} ${type} ${object.name}`;
  let gus, hal;

  beforeAll(async () => {
    [gus, hal] = [await stack.user('gus'), await stack.user('hal')];
    await newProject(gus, 'mill');
  });

  it("lists an object's changes with actor and difference, also once it is gone", async () => {
    const team = binding('mill/team', 'view', user('ivy'));
    await create(gus, team);
    const patch = { subjects: [user('hal')], metadata: { labels: { 'example.org/tier': 'gold' } } };
    await stack.admin.patch(pathOf(team), patch, { 'impersonate-user': 'gus' });
    await stack.admin.delete(pathOf(team));

    const changes = await changesOf(gus, {
      object: { resource: 'rolebindings', namespace: 'mill', name: 'team' },
    });
    expect(changes.map(summary)).toEqual([
      'system:admin role-binding.deleted team',
      'gus role-binding.updated team',
      'gus role-binding.created team',
    ]);
    expect(changes[1]).toMatchObject({ change: 'updated', impersonator: 'system:admin' });
    expect(changes[1].differences).toEqual([
      { path: 'subjects', before: user('ivy') },
      { path: 'subjects', after: user('hal') },
      { path: 'metadata.labels[example.org/tier]', after: 'gold' },
    ]);
  });

  it("shows people's changes, and a project's set-up only with --system", async () => {
    await newProject(gus, 'fresh');
    await gus.delete(pathOf(binding('fresh/system:deployers', 'view')));
    const headings = async (...flags) => {
      const { stdout, stderr } = await gus.postern(['history', '-n', 'fresh', ...flags]);
      return { lines: stdout.match(/(?<=^\d\S+ {2}).*/gm), stderr };
    };
    const [short, whole] = await Promise.all([headings(), headings('--system', '--limit', '0')]);
    expect(short.lines.filter((line) => !line.includes('system:deployers'))).toEqual([
      'RoleBinding fresh/admin created by gus',
      'Namespace fresh created by gus',
    ]);
    expect(short.lines).toContain('RoleBinding fresh/system:deployers deleted by gus');
    expect(short.stderr).toMatch(/^Not shown: \d\d automatic changes\. Add --system to see them\.\n$/);
    expect(whole.lines).toContain('RoleBinding fresh/system:image-pullers created by gus');
  });

  it("includes in a user's history when they were disabled and enabled", async () => {
    const DISABLED = '/apis/postern.io/v1/disabledusers';
    await stack.user('dora');
    await stack.admin.create(DISABLED, { metadata: { name: 'dora' } });
    await stack.admin.delete(`${DISABLED}/dora`);
    const object = { resource: 'users', name: 'dora' };
    const typesOf = async (spec) => (await changesOf(stack.admin, spec)).map(({ type }) => type);
    expect(await typesOf({ object })).toEqual(['user.created']);
    expect((await typesOf({ object, related: true })).filter((type) => !type.endsWith('.updated'))).toEqual([
      'disabled-user.deleted',
      'disabled-user.created',
      'user.created',
    ]);
  });

  it("lists a project's changes in pages that miss and repeat nothing", async () => {
    const whole = await changesOf(gus, { project: 'mill' });
    expect(summary(whole.at(-1))).toBe('gus project.created mill');
    const paged = [];
    let next;
    do {
      const page = await answer(gus, 'changehistories', { project: 'mill', limit: 7, continue: next });
      paged.push(...page.changes);
      next = page.continue;
    } while (next);
    expect(whole.length).toBeGreaterThan(14);
    expect(paged).toEqual(whole);
  });

  it('says that a secret changed, but not to what, and nothing of it to those who may not read secrets', async () => {
    const secret = { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'db', namespace: 'mill' } };
    await create(gus, { ...secret, stringData: { password: 'first' } });
    await gus.patch(pathOf(secret), { stringData: { password: 'second' } });
    const object = { resource: 'secrets', namespace: 'mill', name: 'db' };
    expect((await changesOf(gus, { object }))[0].differences).toEqual([
      { path: '(secret values)', before: '(hidden)', after: '(hidden)' },
    ]);

    const auditor = await stack.certified('auditor', ['system:cluster-readers']);
    const kinds = new Set((await changesOf(auditor, { project: 'mill' })).map(({ object }) => object.kind));
    expect([...kinds].sort()).toEqual(['Namespace', 'RoleBinding', 'ServiceAccount']);
    expect((await ask(auditor, 'changehistories', { object })).status).toBe(403);
  });

  it("is for a project's admins", async () => {
    await create(gus, binding('mill/hal', 'edit', user('hal')));
    const answers = await Promise.all([
      ask(hal, 'changehistories', { project: 'mill' }),
      ask(gus, 'changehistories', { project: 'default' }),
      ask(gus, 'changehistories', {
        object: { resource: 'clusterrolebindings', namespace: 'mill', name: 'cluster-admins' },
      }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403]);
  });

  it('hides an earlier project of the same name from the next one’s admin', async () => {
    const at = await instant();
    await gus.delete(`${PROJECTS}/mill`);
    await eventually(() => newProject(hal, 'mill'));

    expect(JSON.stringify(await changesOf(hal, { project: 'mill' }))).not.toContain('gus');
    expect(
      await changesOf(hal, { object: { resource: 'rolebindings', namespace: 'mill', name: 'team' } }),
    ).toEqual([]);
    const spec = { resourceAttributes: action('get secrets in mill'), at };
    for (const asked of [
      ask(hal, 'whocanreviews', spec),
      ask(hal, 'accessexplanations', { ...spec, user: 'gus' }),
    ]) {
      expect(outcomeOf(await asked)).toMatch(/^403 .*before the project "mill" was created/);
    }
    expect((await answer(stack.admin, 'whocanreviews', spec)).users).toEqual(
      expect.arrayContaining(['gus', 'hal']),
    );
    expect((await changesOf(stack.admin, { project: 'mill' })).map(summary)).toContain(
      'gus project.terminating mill',
    );
  });

  describe('a name that is used again', () => {
    const asks = async (client, plural, words, spec) =>
      outcomeOf(await ask(client, plural, { resourceAttributes: action(words), ...spec }));
    const accountIn = (project, name) => as(stack.admin, `system:serviceaccount:${project}:${name}`);
    const missesOf = async (client, words) =>
      (await answer(client, 'accessexplanations', { resourceAttributes: action(words) })).nearMisses;
    async function expire(...bindings) {
      await create(stack.admin, ...bindings);
      for (const ended of bindings)
        await eventually(async () => (await stack.admin.get(pathOf(ended))).status === 404);
    }

    it("tells a project's new accounts and admin nothing of the old one", async () => {
      const accounts = group('system:serviceaccounts:kiln');
      await newProject(gus, 'kiln');
      await create(
        gus,
        role('kiln/recipes', [rule('get', 'secrets')]),
        binding('kiln/recipes', 'Role/recipes', accounts),
      );
      await expire(
        binding('kiln/ended', 'view', accounts, '2020'),
        binding('kiln-ended', 'view', accounts, '2020'),
      );
      const [robot, ghost] = [accountIn('kiln', 'default'), accountIn('kiln', 'ghost')];
      const at = await instant();
      expect(await asks(robot, 'accessexplanations', 'get secrets in kiln', { at })).toBe(201);
      expect(await missesOf(robot, 'list pods in kiln')).toMatchObject([
        { type: 'Expired' },
        { type: 'Expired' },
      ]);

      await gus.delete(`${PROJECTS}/kiln`);
      await eventually(() => newProject(hal, 'kiln'));
      for (const client of [robot, ghost, hal]) {
        for (const words of ['get secrets in kiln', 'delete secrets in kiln']) {
          expect(await asks(client, 'accessexplanations', words, { at })).toMatch(
            /^403 .*before the project "kiln" was created$/,
          );
        }
        expect(await missesOf(client, 'list pods in kiln')).toEqual([]);
      }
      for (const client of [robot, ghost]) {
        for (const words of ['list pods', 'list pods in default']) {
          expect(await asks(client, 'accessexplanations', words, { at })).toMatch(/^403 .*before the user/);
        }
        expect(await asks(client, 'accessexplanations', 'list pods in kiln', { at: await instant() })).toBe(
          201,
        );
      }
    });

    it.each([
      ['user', 'una', `${USERS}/users/una`],
      ['account', 'system:serviceaccount:kiln:una', '/api/v1/namespaces/kiln/serviceaccounts/una'],
    ])(
      'tells a new %s nothing of the old one, though the bindings still name them',
      async (noun, name, path) => {
        const make = () => stack.admin.create(path.replace('/una', ''), { metadata: { name: 'una' } });
        const client = as(stack.admin, name);
        await create(hal, binding(`kiln/${noun}`, 'admin', user(name)));
        const beforeFirst = await instant();
        await make();
        await expire(binding(`${noun}-ended`, 'cluster-admin', user(name), '2020'));
        const at = await instant();
        const questions = (at) =>
          Promise.all([
            asks(client, 'accessexplanations', 'list pods', { at }),
            asks(client, 'accessexplanations', 'list pods in kiln', { at, user: name, groups: [] }),
            asks(client, 'whocanreviews', 'list pods in kiln', { at }),
          ]);
        const known = async () => [
          await missesOf(client, 'list nodes'),
          await changesOf(client, { project: 'kiln' }),
        ];
        expect(await questions(beforeFirst)).toEqual([201, 201, 201]);
        expect(JSON.stringify(await known())).toMatch(new RegExp(`${noun}-ended.*project.created`));

        await stack.admin.delete(path);
        await make();
        expect(await questions(at)).toEqual(Array(3).fill(expect.stringMatching(/^403 .*before the user/)));
        const [misses, changes] = await known();
        expect(misses).toEqual([]);
        expect(changes.map(({ type }) => type)).not.toEqual(expect.arrayContaining(['project.created']));
        expect(changes.filter(({ type }) => type === 'service-account.deleted')).toEqual([]);
        expect(await questions(await instant())).toEqual([201, 201, 201]);
        expect(
          (await ask(client, 'changehistories', { object: { resource: 'users', name: 'una' } })).status,
        ).toBe(403);
        expect(await asks(stack.admin, 'accessexplanations', 'list pods', { at, user: name })).toBe(201);
      },
    );

    it('shows only the latest object to someone who may read it by name', async () => {
      const notes = role('kiln/notes', []);
      const rules = [
        { ...rule('get', 'roles', 'rbac.authorization.k8s.io'), resourceNames: ['notes'] },
        rule('create', 'localsubjectaccessreviews', 'authorization.k8s.io'),
      ];
      await create(hal, notes, role('kiln/clerk', rules), binding('kiln/clerk', 'Role/clerk', user('gus')));
      await hal.delete(pathOf(notes));
      await create(hal, notes);
      const seenBy = async (client) =>
        (await changesOf(client, { object: { resource: 'roles', namespace: 'kiln', name: 'notes' } })).map(
          ({ change }) => change,
        );
      expect([await seenBy(gus), await seenBy(hal)]).toEqual([
        ['created'],
        ['created', 'deleted', 'created'],
      ]);
    });
  });

  it('applies expiries to a question about the future', async () => {
    await create(hal, binding('mill/summer', 'view', user('jo'), '2090-09-01'));
    const allowedAt = async (at) =>
      (
        await answer(hal, 'accessexplanations', {
          resourceAttributes: action('list pods in mill'),
          user: 'jo',
          at,
        })
      ).allowed;
    expect([
      await allowedAt('2090-09-01T01:59:59.999+02:00'),
      await allowedAt('2090-09-01T02:00:00+02:00'),
    ]).toEqual([true, false]);
  });

  it('finds the past of objects that hold text which PostgreSQL cannot', async () => {
    const name = 'back\\u0000slash"é';
    const odd = {
      ...storedGroup('odd', [name]),
      metadata: { name: 'odd', annotations: { change: 'created', note: '\0\ud800\\' } },
    };
    await create(
      await stack.certified(name, ['system:masters']),
      odd,
      binding('odd', 'view', { kind: 'Group', name: 'odd' }),
    );
    const at = await instant();
    await stack.admin.delete(pathOf(odd));
    const { grants } = await answer(stack.admin, 'accessexplanations', {
      resourceAttributes: action('list pods'),
      user: name,
      at,
    });
    expect(grants).toMatchObject([{ binding: { name: 'odd', createdBy: name } }]);
  });

  it.each([
    [{}, '422 .*one of project and object'],
    [{ project: 'mill', continue: 'next' }, '422 .*status.continue'],
    [{ object: { resource: 'pods', namespace: 'mill', name: 'web' } }, '400 .*no history of "pods"'],
    [{ object: { resource: 'roles', name: 'web' } }, '400 .*namespace is required'],
  ])('refuses %j', async (spec, outcome) => {
    expect(outcomeOf(await ask(stack.admin, 'changehistories', spec))).toMatch(new RegExp(`^${outcome}`));
  });
}
