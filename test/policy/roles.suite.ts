import { needs } from '@postern/testing';
import { LEGACY, RBAC, account, binding, create, group, may, newProject, outcomeOf } from './objects.js';
import { pathOf, post, read, role, rule, user } from './objects.js';

export function roles(stack) {
  let ana, ben;
  const accountOf = (project, name) => stack.certified(`system:serviceaccount:${project}:${name}`);

  beforeAll(async () => {
    [ana, ben] = [await stack.user('ana'), await stack.user('ben')];
    for (const name of ['shop', 'lab']) await newProject(ana, name);
  });

  it('a binding for "Cy" gives "cy" nothing', async () => {
    await create(ana, binding('shop/cy', 'view', user('Cy')));
    expect(outcomeOf(await (await stack.user('cy')).get('/api/v1/namespaces/shop/configmaps'))).toBe(
      '403 configmaps is forbidden: User "cy" cannot list resource "configmaps" in API group "" in the namespace "shop"',
    );
  });

  it("an account without a namespace is the binding's own, and invalid in a cluster binding", async () => {
    await create(ana, binding('shop/bot', 'view', account('bot')));
    const bots = [await accountOf('shop', 'bot'), await accountOf('lab', 'bot')];
    expect(await Promise.all(bots.map((bot) => may(bot, 'list pods in shop')))).toEqual([true, false]);
    const { status, body } = await post(stack.admin, binding('bot', 'view', account('bot')));
    expect([status, body.details.causes.map(({ field }) => field)]).toEqual([422, ['subjects[0].namespace']]);
  });

  needs('kubectl').it(
    "apply cannot change a binding's role, and auth reconcile replaces the binding",
    async () => {
      const granting = (name) => ({ input: JSON.stringify(binding('shop/team', name, user('di'))) });
      const stored = () => read(ana, pathOf(binding('shop/team', 'view', [])));
      await ana.kubectl('apply -f -', granting('view'));
      const before = await stored();
      expect((await ana.kubectl('apply -f -', granting('edit'))).stderr).toContain('cannot change roleRef');
      expect(await stored()).toEqual(before);
      expect((await ana.kubectl('auth reconcile -f -', granting('edit'))).code).toBe(0);
      expect((await stored()).roleRef.name).toBe('edit');
    },
  );

  it('only someone who may bind can name a missing role, which then shows in denials', async () => {
    const ledger = binding('shop/ledger', 'ledger', user('ben'));
    expect(outcomeOf(await post(ana, ledger))).toBe(
      '404 clusterroles.rbac.authorization.k8s.io "ledger" not found',
    );
    await create(stack.admin, ledger, binding('shop/ben', 'view', user('ben')));
    expect(outcomeOf(await ben.get('/api/v1/namespaces/shop/configmaps'))).toBe(200);
    expect(outcomeOf(await ben.get('/api/v1/namespaces/shop/secrets'))).toMatch(
      /^403 .*: RBAC: clusterrole.rbac.authorization.k8s.io "ledger" not found$/,
    );
  });

  it('a refused role lists only the rules that its writer lacks', async () => {
    expect(outcomeOf(await post(ana, role('shop/wide', [rule('get', 'secrets nodes')])))).toBe(
      '403 roles.rbac.authorization.k8s.io "wide" is forbidden: user "ana" ' +
        '(groups=["system:authenticated:oauth" "system:authenticated"]) ' +
        'is attempting to grant RBAC permissions not currently held:\n' +
        '{APIGroups:[""], Resources:["nodes"], Verbs:["get"]}',
    );
  });

  it('refuses a role with hundreds of verbs, groups and resources without expanding it', async () => {
    const many = (prefix) => Array.from({ length: 500 }, (_, index) => `${prefix}${index}`);
    const huge = role('shop/huge', [{ verbs: many('v'), apiGroups: many('g'), resources: many('r') }]);
    expect(outcomeOf(await post(ana, huge))).toMatch(/^403 [^]*\nand more$/);
  });

  it('`bind` and `escalate` stand in for holding the rules', async () => {
    const delegate = [
      rule('create', 'rolebindings roles', 'rbac.authorization.k8s.io'),
      rule('escalate', 'roles', 'rbac.authorization.k8s.io'),
      { ...rule('bind', 'clusterroles', 'rbac.authorization.k8s.io'), resourceNames: ['edit'] },
    ];
    await create(
      stack.admin,
      role('lab/delegate', delegate),
      binding('lab/delegate', 'Role/delegate', user('ben')),
    );
    const attempts = [
      binding('lab/a', 'edit', user('ed')),
      binding('lab/b', 'admin', user('ed')),
      role('lab/c', [rule('get', 'nodes')]),
    ];
    const answers = await Promise.all(attempts.map((object) => post(ben, object)));
    expect(answers.map(({ status }) => status)).toEqual([201, 403, 201]);
  });

  it('a change of finalizers alone needs none of the rules', async () => {
    const strong = role('shop/strong', [rule('get', 'nodes')]);
    await create(stack.admin, strong);
    const patched = async (metadata) => (await ana.patch(pathOf(strong), { metadata })).status;
    expect([
      await patched({ finalizers: ['example.org/keep'] }),
      await patched({ labels: { a: 'b' } }),
    ]).toEqual([200, 403]);
  });

  it('an aggregated role follows its parts by the next request', async () => {
    const labels = { 'rbac.authorization.k8s.io/aggregate-to-view': 'true' };
    const widgets = role('widgets', [rule('get', 'widgets')], { labels });
    const holders = () => Promise.all([ben, ana].map((client) => may(client, 'get widgets in shop')));
    await create(stack.admin, widgets);
    expect(await holders()).toEqual([true, true]);
    await stack.admin.patch(pathOf(widgets), { metadata: { labels: null } });
    expect(await holders()).toEqual([false, false]);
    await stack.admin.patch(pathOf(widgets), { metadata: { labels } });
    await stack.admin.delete(pathOf(widgets));
    expect(await holders()).toEqual([false, false]);
  });

  it('writing the rules of an aggregated role appends nothing', async () => {
    const { metadata } = await read(stack.admin, `${RBAC}/clusterroles/view`);
    const { body } = await stack.admin.patch(`${RBAC}/clusterroles/view`, { rules: [rule('*', '*')] });
    expect(body.metadata.resourceVersion).toBe(metadata.resourceVersion);
  });

  describe('in authorization.openshift.io', () => {
    const bindings = `${LEGACY}/namespaces/shop/rolebindings`;

    it('a binding is the same object, and grants the same', async () => {
      await ana.create(bindings, {
        metadata: { name: 'old' },
        roleRef: { name: 'view' },
        userNames: ['fay', 'system:serviceaccount:lab:robot'],
        groupNames: ['ops'],
      });
      expect(await read(ana, `${RBAC}/namespaces/shop/rolebindings/old`)).toMatchObject({
        roleRef: { kind: 'ClusterRole', name: 'view' },
        subjects: [user('fay'), account('robot', 'lab'), group('ops')],
      });
      expect(await may(await accountOf('lab', 'robot'), 'list pods in shop')).toBe(true);
      expect((await read(ana, `${bindings}/admin`)).userNames).toEqual(['ana']);
      expect((await ana.delete(`${bindings}/old`)).status).toBe(200);
      expect(await may(await accountOf('lab', 'robot'), 'list pods in shop')).toBe(false);
    });

    it('a role can be written, bound and patched', async () => {
      const path = `${LEGACY}/namespaces/shop/roles`;
      await ana.create(path, {
        metadata: { name: 'old' },
        rules: [{ ...rule('get', 'pods'), attributeRestrictions: null }],
      });
      await ana.create(bindings, {
        metadata: { name: 'local' },
        roleRef: { name: 'old', namespace: 'shop' },
        userNames: ['gil'],
      });
      await ana.patch(`${path}/old`, { rules: [rule('get', 'secrets')] });
      const gil = await stack.certified('gil');
      expect([await may(gil, 'get pods in shop'), await may(gil, 'get secrets in shop')]).toEqual([
        false,
        true,
      ]);
    });
  });
}
