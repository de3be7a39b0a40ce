import { answer, ask, binding, collectionOf, create, newProject, on, outcomeOf } from './objects.js';
import { role, rule, user } from './objects.js';

const RBAC_GROUP = 'rbac.authorization.k8s.io';
const instant = (year) => `${year}-01-01T00:00:00.000Z`;

export function grantableRoles(stack) {
  const review = (client, spec) => answer(client, 'grantablerolesreviews', spec);
  const untilByName = ({ roles }) =>
    Object.fromEntries(roles.map(({ name, until = 'ever' }) => [name, until]));
  let gwyn, tuva;

  beforeAll(async () => {
    [gwyn, tuva] = await Promise.all([stack.user('gwyn'), stack.user('tuva')]);
    await newProject(gwyn, 'tannery');
    await create(
      stack.admin,
      role('tannery/granter', [rule('create', 'rolebindings', RBAC_GROUP)]),
      role('tannery/nodes', [rule('get', 'nodes')]),
      binding('tannery/tuva-granter', 'Role/granter', user('tuva')),
      binding('tannery/tuva-view', 'view', user('tuva')),
      binding('tannery/tuva-edit', 'edit', user('tuva'), '2080'),
      on('east', binding('tannery/tuva-admin', 'admin', user('tuva'), '2070')),
    );
  });

  it("are what a project's admin holds, with the project's own roles", async () => {
    const status = await review(gwyn, { namespace: 'tannery' });
    const roles = untilByName(status);
    expect(roles).toMatchObject({ view: 'ever', edit: 'ever', admin: 'ever', granter: 'ever' });
    expect([roles['cluster-admin'], roles.nodes, status.hidden]).toEqual([undefined, undefined, undefined]);
  });

  it('end when the rights end, count grants for a cluster, and name no role that is hidden', async () => {
    const [everywhere, east] = await Promise.all(
      [undefined, ['east']].map((clusters) => review(tuva, { namespace: 'tannery', clusters })),
    );
    const { view, edit, admin, granter } = untilByName(everywhere);
    expect([view, edit, admin, granter]).toEqual(['ever', instant(2080), undefined, undefined]);
    expect([untilByName(east).admin, everywhere.hidden]).toEqual([instant(2070), true]);
  });

  it.each([[undefined], ['east']])('agree with real writes, to the millisecond, on %s', async (cluster) => {
    const offered = untilByName(await review(tuva, { namespace: 'tannery', clusters: cluster && [cluster] }));
    async function accepts(name, expiry) {
      const plain = binding('tannery/tried', name, user('uli'), expiry);
      const tried = cluster ? on(cluster, plain) : plain;
      return (await tuva.post(`${collectionOf(tried)}?dryRun=All`, tried)).status === 201;
    }
    for (const name of ['view', 'edit', 'admin', 'cluster-admin', 'basic-user', 'system:deployer']) {
      const until = offered[name] && offered[name] !== 'ever' ? Date.parse(offered[name]) : undefined;
      const real = until
        ? [await accepts(name, until), await accepts(name, until + 1)]
        : [await accepts(name, Date.now() + 60_000), await accepts(name)];
      expect([name, ...real]).toEqual([name, name in offered, offered[name] === 'ever']);
    }
  });

  it('leave a dedicated administrator no way to cluster-admin, cluster-wide', async () => {
    const roles = untilByName(await review(await stack.certified('dex', ['dedicated-admins']), {}));
    expect([roles['dedicated-reader'], roles['cluster-admin'], roles.sudoer]).toEqual([
      'ever',
      undefined,
      undefined,
    ]);
  });

  it("end with an impersonator's right to impersonate", async () => {
    const asGwyn = { ...rule('impersonate', 'users'), resourceNames: ['gwyn'] };
    await create(stack.admin, role('as-gwyn', [asGwyn]), binding('as-gwyn', 'as-gwyn', user('tuva'), '2060'));
    const spec = { namespace: 'tannery' };
    const { body } = await tuva.post(
      '/apis/postern.io/v1/grantablerolesreviews',
      { spec },
      { 'impersonate-user': 'gwyn' },
    );
    expect(untilByName(body.status).admin).toBe(instant(2060));
    await stack.admin.delete(`/apis/${RBAC_GROUP}/v1/clusterrolebindings/as-gwyn`);
  });

  it('are none where the caller can create no binding, whether or not the project exists', async () => {
    const answers = await Promise.all(
      ['default', 'absent', undefined].map((namespace) => review(gwyn, { namespace })),
    );
    expect(answers).toEqual(Array(3).fill({ roles: [], denial: expect.stringContaining('cannot create') }));
  });

  it('go on after a token, from the cluster roles into the project', async () => {
    const after = async (token) =>
      Object.keys(untilByName(await review(stack.admin, { namespace: 'tannery', continue: token })));
    expect([await after('ClusterRole/zzz'), await after('Role/granter')]).toEqual([
      ['granter', 'nodes'],
      ['nodes'],
    ]);
  });

  it.each([
    [{ namespace: 'absent' }, /^404 .*"absent"/],
    [{ namespace: 'Tannery' }, /^422 .*spec.namespace/],
    [{ clusters: ['a,b'] }, /^422 .*spec.clusters\[0\]/],
    [{ namespace: 'tannery', continue: 'Role/\0' }, /^422 .*spec.continue/],
    [{ continue: 'next' }, /^422 .*spec.continue/],
  ])('are not given for %j', async (spec, outcome) => {
    expect(outcomeOf(await ask(stack.admin, 'grantablerolesreviews', spec))).toMatch(outcome);
  });

  it('are listed by the command, without the system roles', async () => {
    const { stdout, stderr } = await tuva.postern('roles -n tannery');
    expect(stdout).toMatch(/^edit +2080-01-01T00:00:00Z \(in /m);
    expect(stdout).toMatch(/^view +no limit /m);
    expect(stdout).not.toMatch(/^(admin|system:)/m);
    expect(stderr).toMatch(
      /^--system adds \d+ system roles.\nThe roles that you may not read are left out.\n$/,
    );
  });
}
