import { eventually } from '@postern/testing';
import { account, action, answer, ask, binding, create, group, newProject, outcomeOf } from './objects.js';
import { may, pathOf, role, rule, storedGroup, user } from './objects.js';

export function explanations(stack) {
  const why = (client, words, spec) =>
    answer(client, 'accessexplanations', { resourceAttributes: action(words), ...spec });
  const misses = async (...question) =>
    (await why(...question)).nearMisses.map(({ type, message }) => `${type}: ${message}`);
  let ana, ben;

  beforeAll(async () => {
    [ana, ben] = [await stack.user('ana'), await stack.user('ben')];
    for (const name of ['shop', 'lab']) await newProject(ana, name);
    await create(stack.admin, storedGroup('ops', ['ben']), storedGroup('choir', ['ben']));
    await create(
      ana,
      binding('shop/ops-view', 'view', group('ops')),
      binding('shop/editors', 'edit', [], '2099'),
    );
    await stack.admin.patch(pathOf(binding('shop/editors', 'edit', [])), { subjects: [user('ben')] });
  });

  it('lists every path, with who created its binding and who added the subject', async () => {
    const time = expect.stringMatching(/^\d{4}-.*Z$/);
    const made = { kind: 'RoleBinding', namespace: 'shop', createdBy: 'ana', createdAt: time };
    const rule = expect.objectContaining({ resources: expect.arrayContaining(['pods']) });
    expect(await why(stack.admin, 'list pods in shop', { user: 'ben' })).toEqual({
      allowed: true,
      reason: 'RBAC: allowed by RoleBinding "editors/shop" of ClusterRole "edit" to User "ben"',
      user: 'ben',
      groups: [
        { name: 'ops', source: 'Stored' },
        { name: 'choir', source: 'Stored' },
        { name: 'system:authenticated:oauth', source: 'Virtual' },
        { name: 'system:authenticated', source: 'Virtual' },
      ],
      grants: [
        {
          subject: { kind: 'User', name: 'ben' },
          binding: {
            ...made,
            name: 'editors',
            subjectAddedBy: 'system:admin',
            subjectAddedAt: time,
            expiresAt: '2099-01-01T00:00:00.000Z',
          },
          role: { kind: 'ClusterRole', name: 'edit' },
          rule,
        },
        {
          subject: { kind: 'Group', name: 'ops' },
          binding: { ...made, name: 'ops-view' },
          role: { kind: 'ClusterRole', name: 'view' },
          rule,
        },
      ],
      nearMisses: [],
    });
  });

  it("follows a dedicated administrator's path through the holders' group", async () => {
    const { grants } = await why(stack.admin, 'get secrets in shop', { groups: ['dedicated-admins'] });
    expect(grants).toMatchObject([
      {
        subject: { name: 'system:holders:dedicated-admins-cluster' },
        binding: { name: 'dedicated-admins-project', createdBy: 'ana' },
        through: {
          subject: { name: 'dedicated-admins' },
          binding: { name: 'dedicated-admins-cluster', createdBy: 'system:postern:default-policy' },
        },
      },
    ]);
  });

  it('explains a path, an account and a master', async () => {
    const nonResourceAttributes = { verb: 'get', path: '/openid/v1/jwks' };
    const robot = await answer(stack.admin, 'accessexplanations', {
      nonResourceAttributes,
      user: 'system:serviceaccount:shop:default',
    });
    expect(robot.grants.map(({ subject }) => subject.name)).toEqual(['system:serviceaccounts']);
    expect((await why(stack.admin, 'delete nodes')).reason).toContain(
      '"system:masters", which needs no binding',
    );
  });

  describe('a denial', () => {
    it.each([
      ['list pods in shop', 'view'],
      ['create deployments.apps in shop', 'edit'],
      ['list roles.rbac.authorization.k8s.io in shop', 'admin'],
      ['get imagestreams/layers.image.openshift.io in shop', 'system:image-puller'],
      ['list users.user.openshift.io', 'cluster-reader'],
      ['update resourcequotas in shop', 'cluster-admin'],
    ])('to %s suggests %s', async (words, smallestRole) => {
      expect(await why(stack.admin, words, { user: 'nobody' })).toMatchObject({
        allowed: false,
        smallestRole,
      });
    });

    it('names the right role in another project', async () => {
      expect(await misses(ben, 'get secrets in lab')).toEqual([
        'OtherProject: RoleBinding "editors/shop" of ClusterRole "edit" to User "ben" allows this only in the project "shop"',
      ]);
    });

    it('names a missing verb, subresource, name or group', async () => {
      const rules = [rule('get', 'pods'), { ...rule('get', 'secrets'), resourceNames: ['a'] }];
      await create(ana, role('lab/peek', rules), binding('lab/peek', 'Role/peek', user('cy')));
      const flaws = [];
      for (const words of [
        'delete pods',
        'get pods/log',
        'get secrets named b',
        'get pods.apps',
        'delete pods/log',
      ]) {
        flaws.push(await misses(ana, `${words} in lab`, { user: 'cy' }));
      }
      const grant = 'RoleBinding "peek/lab" of Role "peek" to User "cy" allows';
      expect(flaws).toEqual([
        [`Verb: ${grant} "get" on this, but not "delete"`],
        [`Subresource: ${grant} this on "pods", but not on "pods/log"`],
        [`Name: ${grant} this only for the names "a"`],
        [`APIGroup: ${grant} this only in the API groups ""`],
        [],
      ]);
    });

    it('names a missing role, and a name in another letter case', async () => {
      await create(
        stack.admin,
        binding('lab/typo', 'veiw', user('di')),
        binding('lab/di', 'view', user('Di')),
      );
      expect(await misses(ana, 'list pods in lab', { user: 'di' })).toEqual([
        'LetterCase: RoleBinding "di/lab" of ClusterRole "view" to User "Di" does not name "di": letter case counts',
        'MissingRole: RoleBinding "typo/lab" of ClusterRole "veiw" to User "di" grants nothing, because that role does not exist',
      ]);
      expect(await misses(ana, 'list pods in lab', { user: 'DI' })).toEqual([
        expect.stringMatching(/^LetterCase/),
      ]);
    });

    it('says why a temporary dedicated administrator has nothing in dedicated-admin, and all answers agree', async () => {
      const words = 'create serviceaccounts/token in dedicated-admin';
      const temporary = binding('tia', 'dedicated-admins-cluster', user('tia'), '2090');
      const gains = async (apply) =>
        (await answer(stack.admin, 'whatifreviews', { apply })).changes
          .filter(({ gained }) =>
            gained.some(({ resources }) => resources?.includes('serviceaccounts/token')),
          )
          .map(({ namespace }) => namespace);
      expect(await gains([temporary])).toEqual(expect.arrayContaining(['shop']));
      expect(await gains([temporary])).not.toContain('dedicated-admin');
      expect(await gains([binding('tia', 'dedicated-admins-cluster', user('tia'))])).toContain(
        'dedicated-admin',
      );

      await create(stack.admin, temporary);
      const tia = await stack.user('tia');
      expect([await may(tia, words), await may(tia, 'create serviceaccounts/token in shop')]).toEqual([
        false,
        true,
      ]);
      expect((await misses(tia, words))[0]).toMatch(
        /^Temporary: .* only for holders whose own grant does not expire/,
      );
      expect(
        (await answer(stack.admin, 'whocanreviews', { resourceAttributes: action(words) })).users,
      ).not.toContain('tia');
      await stack.admin.delete(pathOf(temporary));
    });

    it('names a scope in the way, and then suggests no role', async () => {
      const extra = { 'scopes.authorization.openshift.io': ['user:info'] };
      const status = await why(ana, 'list pods in shop', { user: 'ben', extra });
      expect(status).toMatchObject({ allowed: false, grants: [], nearMisses: [{ type: 'Scope' }] });
      expect(status.smallestRole).toBeUndefined();
    });

    it.each(['lab/ed', 'ed'])('names the binding %s that has expired and is gone', async (place) => {
      const name = `ed-${place.length}`;
      const ended = binding(place, 'view', user(name), '2020');
      await create(stack.admin, ended);
      await eventually(async () => (await stack.admin.get(pathOf(ended))).status === 404);
      expect(await misses(stack.admin, 'list pods in lab', { user: name })).toEqual([
        expect.stringMatching(/^Expired: .* ended at 2020-01-01T00:00:00.000Z$/),
      ]);
    });
  });

  describe('what a caller may know', () => {
    it('anyone may ask about themselves, and only admins about others in their project', async () => {
      const asked = (client, words, spec) =>
        ask(client, 'accessexplanations', { resourceAttributes: action(words), ...spec });
      expect((await why(ben, 'list pods in shop')).grants.map(({ binding }) => binding.name)).toEqual([
        'editors',
        'ops-view',
      ]);
      const answers = await Promise.all([
        asked(ben, 'list pods in shop', { user: 'ben' }),
        asked(ana, 'list pods in shop', { user: 'ben' }),
        asked(ben, 'list pods in shop', { user: 'ana' }),
        asked(ben, 'list pods in shop', { user: 'ben', groups: ['dedicated-admins'] }),
        asked(ana, 'list pods in default', { user: 'ben' }),
        asked(ana, 'list pods', { user: 'ben' }),
        asked(stack.anonymous, 'list pods in shop'),
        ask(ben, 'whocanreviews', { resourceAttributes: action('list pods in shop') }),
      ]);
      expect(answers.map(({ status }) => status)).toEqual([201, 201, 403, 403, 403, 403, 403, 403]);
    });

    it("a project's admin sees neither cluster bindings, nor other projects, nor unrelated groups", async () => {
      await stack.admin.create('/api/v1/namespaces', { metadata: { name: 'vault' } });
      await create(
        stack.admin,
        binding('merger', 'view', user('fay')),
        binding('vault/keys', 'admin', user('fay')),
      );
      const allowed = await why(ana, 'list pods in shop', { user: 'fay' });
      expect(allowed.grants).toEqual([{ hidden: true, binding: { kind: 'ClusterRoleBinding' } }]);
      const refused = await why(ana, 'get secrets in shop', { user: 'fay' });
      const grouped = await why(ana, 'list pods in shop', { user: 'ben' });
      expect(JSON.stringify([allowed, refused, grouped])).not.toMatch(/merger|vault|keys|choir/);
      expect(grouped.groups).toContainEqual({ name: 'ops', source: 'Stored' });
    });

    it("nobody is told of a lookalike's binding that they may not read", async () => {
      expect(await misses(await stack.user('di'), 'list pods in lab')).toEqual([
        expect.stringMatching(/^MissingRole/),
      ]);
    });

    it('who-can names everyone, but only the bindings that the caller may read', async () => {
      await create(ana, binding('shop/robot', 'view', account('builder')));
      const { users, groups, grants } = await answer(ana, 'whocanreviews', {
        resourceAttributes: action('get namespaces in shop named shop'),
      });
      expect(users).toEqual(
        expect.arrayContaining(['ana', 'ben', 'fay', 'system:serviceaccount:shop:builder']),
      );
      expect(groups).toEqual(expect.arrayContaining(['dedicated-admins', 'ops', 'system:masters']));
      const grantTo = (name) => grants.find(({ subject }) => subject.name === name);
      expect(grantTo('fay')).toEqual({
        hidden: true,
        subject: { kind: 'User', name: 'fay' },
        binding: { kind: 'ClusterRoleBinding' },
      });
      expect(grantTo('builder')).toMatchObject({
        subject: { namespace: 'shop' },
        binding: { name: 'robot', createdBy: 'ana' },
      });
    });
  });

  it.each([
    [{}, '422 .*exactly one of'],
    [{ resourceAttributes: action('get pods'), at: '' }, '201'],
    [{ resourceAttributes: action('get pods'), at: 'yesterday' }, '422 .*spec.at.*RFC 3339'],
    [
      { resourceAttributes: action('get pods in a\0b'), user: 'x\0\ud800', at: '0000-01-01T00:00:00Z' },
      '201',
    ],
  ])('answers %j with %s', async (spec, outcome) => {
    expect(String(outcomeOf(await ask(stack.admin, 'accessexplanations', spec)))).toMatch(
      new RegExp(`^${outcome}`),
    );
  });
}
