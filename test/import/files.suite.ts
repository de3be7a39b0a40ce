import {
  PROJECTS,
  RBAC,
  USERS,
  account,
  binding,
  create,
  group,
  may,
  newProject,
  pathOf,
} from '../policy/objects.js';
import { read, role, rule, storedGroup, user } from '../policy/objects.js';
import { runImport } from './run-import.js';

const DEFAULT = { annotations: { 'rbac.authorization.kubernetes.io/autoupdate': 'true' } };
const PODS = [rule('get', 'pods')];

const object = (apiVersion, kind) => (name, fields, metadata) => ({
  apiVersion,
  kind,
  metadata: { name, ...metadata },
  ...fields,
});
const project = object('project.openshift.io/v1', 'Project');
const person = object('user.openshift.io/v1', 'User');
const identity = (id, name, uid) =>
  object('user.openshift.io/v1', 'Identity')(`corp:${id}`, {
    providerName: 'corp',
    providerUserName: id,
    user: { name, uid },
  });

/** As `oc get -o json` prints it. */
const exported = ({ metadata, ...fields }) => ({
  ...fields,
  metadata: {
    uid: `uid-of-${metadata.name}`,
    resourceVersion: '4711',
    creationTimestamp: '2020-01-01T00:00:00Z',
    managedFields: [{ manager: 'oc', operation: 'Update' }],
    ownerReferences: [{ apiVersion: 'v1', kind: 'ConfigMap', name: 'owner', uid: 'gone' }],
    ...metadata,
  },
});

const PULL_SECRET = 'robot-dockercfg-x7k2p';
const EXPORT = [
  binding('farm/hands', 'edit', group('hands')),
  {
    ...binding('farm/admin', 'admin', { kind: 'User', name: 'pia' }),
    apiVersion: 'authorization.openshift.io/v1',
    roleRef: { name: 'admin' },
  },
  {
    ...binding('farm/system:image-pullers', 'system:image-puller', [
      group('system:serviceaccounts:farm'),
      user('rex'),
    ]),
  },
  project(
    'farm',
    { spec: { finalizers: ['kubernetes'] }, status: { phase: 'Active' } },
    { annotations: { 'openshift.io/display-name': 'The farm', 'openshift.io/sa.scc.mcs': 's0:c1' } },
  ),
  object('v1', 'ServiceAccount')(
    'robot',
    { secrets: [{ name: PULL_SECRET }], imagePullSecrets: [{ name: PULL_SECRET }, { name: 'quay' }] },
    { namespace: 'farm' },
  ),
  object('v1', 'Secret')(
    PULL_SECRET,
    { type: 'kubernetes.io/dockercfg' },
    {
      namespace: 'farm',
      annotations: { 'openshift.io/internal-registry-auth-token.service-account': 'robot' },
    },
  ),
  identity('1', 'pia', 'uid-of-pia'),
  identity('2', 'quinn', 'uid-of-an-earlier-quinn'),
  person('pia', { identities: ['corp:1'], groups: null }),
  person('quinn', { identities: ['corp:2'] }),
  storedGroup('hands', ['quinn']),
].map(exported);

export function fromFiles(stack) {
  const asAdmin = (args, manifests) => runImport(stack.admin, args, manifests);

  it('shows who would gain what, and writes nothing unless it is told to', async () => {
    const head = await stack.head();
    const input = JSON.stringify({ kind: 'List', items: EXPORT });
    const { code, stdout, stderr } = await stack.admin.postern('import -f -', { input });
    expect([code, stderr, await stack.head()]).toEqual([
      2,
      'postern: there is no terminal to ask on: pass --yes or --dry-run\n',
      head,
    ]);
    expect(stdout.split('\n\n').slice(1, 3).join('\n').split('\n')).toEqual([
      'update RoleBinding farm/system:image-pullers',
      '└─ + User rex',
      'WHO                   WHERE   WOULD GAIN (+) OR LOSE (-)',
      'Group hands (quinn)   farm    + edit',
      'User pia              farm    + admin',
      'User quinn            farm    + edit, through Group hands',
      'User rex              farm    + system:image-puller',
      'Each new project also gets the standard bindings, for its accounts and the dedicated administrators.',
    ]);
  });

  it("finishes an interrupted import of an export, without the source's own fields", async () => {
    await asAdmin(
      '--yes',
      EXPORT.filter(({ kind }) => ['Project', 'User'].includes(kind)),
    );
    const { code, about } = await asAdmin('--yes', EXPORT);
    expect([code, about('omitted')]).toEqual([0, [`Secret farm/${PULL_SECRET}`]]);

    const get = (path) => read(stack.admin, path);
    const { metadata } = await get(`${USERS}/users/pia`);
    expect([metadata.uid === 'uid-of-pia', metadata.ownerReferences]).toEqual([false, undefined]);
    expect((await get(`${USERS}/useridentitymappings/corp:1`)).user).toEqual({
      name: 'pia',
      uid: metadata.uid,
    });
    expect((await get(`${USERS}/identities/corp:2`)).user).toEqual({});
    expect((await get(`${PROJECTS}/farm`)).metadata.annotations).toEqual({
      'openshift.io/display-name': 'The farm',
    });
    const pulls = (await get('/api/v1/namespaces/farm/serviceaccounts/robot')).imagePullSecrets.map(
      ({ name }) => name,
    );
    expect(pulls).toEqual(['quay', expect.stringMatching(/^robot-dockercfg-(?!x7k2p)/)]);
    expect(
      await may(await stack.certified('rex'), 'get imagestreams/layers.image.openshift.io in farm'),
    ).toBe(true);

    const head = await stack.head();
    expect([(await asAdmin('--yes', EXPORT)).written, await stack.head()]).toEqual([[], head]);
  });

  it('does not undo a revocation, or give rights to a namesake, unless it may overwrite', async () => {
    await stack.admin.patch(`${USERS}/groups/hands`, { users: ['sam'] });
    const more = [...EXPORT, binding('farm/more', 'admin', group('hands'))];
    const { code, about, why, written } = await asAdmin('--yes', more);
    expect([code, about('refused'), written]).toEqual([1, ['Group hands', 'RoleBinding farm/more'], []]);
    expect(why('RoleBinding farm/more')).toBe('it depends on Group hands, which was refused');

    const { changes } = await asAdmin('--yes --overwrite', more);
    expect(changes.filter(({ lost }) => lost.length > 0).map(({ subject }) => subject.name)).toEqual(['sam']);
    expect((await read(stack.admin, `${USERS}/groups/hands`)).users).toEqual(['quinn']);
  });

  it('keeps out of a project of the same name that a stranger has requested', async () => {
    await newProject(await stack.user('squatter'), 'orchard');
    const { about, written } = await asAdmin('--yes', [
      project('orchard'),
      binding('orchard/tia', 'edit', user('tia')),
      binding('pickers', 'cluster-admin', account('default', 'orchard')),
    ]);
    expect([about('refused'), written]).toEqual([
      ['Namespace orchard', 'ClusterRoleBinding pickers', 'RoleBinding orchard/tia'],
      [],
    ]);
  });

  it('says what a new user or project inherits from its name', async () => {
    await create(stack.admin, binding('left-over', 'view', [user('zed'), account('default', 'meadow')]));
    const { code, about } = await asAdmin('--dry-run', [person('zed'), project('meadow'), person('zia')]);
    expect([code, about('different')]).toEqual([3, ['User zed', 'Namespace meadow']]);
  });

  it('hides no gain behind the name of a harmless role', async () => {
    await create(stack.admin, binding('operators', 'cluster-admin', group('operators')));
    const labels = { 'rbac.authorization.k8s.io/aggregate-to-edit': 'true' };
    const items = [
      storedGroup('operators', ['eve']),
      binding('eve', 'basic-user', user('eve')),
      role('metrics', [rule('get', 'nodes')], { labels }),
      role('farm/view', [rule('*', 'secrets')]),
      binding('farm/mal', 'Role/view', user('mal')),
    ];
    const input = JSON.stringify({ kind: 'List', items });
    const { code, stdout } = await stack.admin.postern('import -f - --dry-run', { input });
    const lines = stdout.split('\n').map((line) => line.replace(/ +/g, ' '));
    expect(lines).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^create ClusterRole metrics, which adds to admin, .*edit$/),
        '└─ + get on nodes',
        'User eve (everywhere) + basic-user',
        expect.stringContaining('User eve (everywhere) + * on *'),
        'User mal farm + Role farm/view',
        expect.stringContaining(
          'Group operators: it also gets what ClusterRoleBinding operators already gives',
        ),
      ]),
    );
    expect([code, stdout.includes('Each new project')]).toEqual([3, false]);
  });

  it('keeps the defaults, and says that the source had switched one off', async () => {
    const { code, about, written } = await asAdmin('--yes', [
      {
        ...binding('self-provisioners', 'self-provisioner', []),
        metadata: { name: 'self-provisioners', ...DEFAULT },
      },
      { ...binding('cluster-readers', 'cluster-reader', user('uli'), '2080') },
      role('self-provisioner', PODS, DEFAULT),
    ]);
    expect([code, written, about('refused')]).toEqual([
      1,
      ['update ClusterRole self-provisioner'],
      ['ClusterRoleBinding cluster-readers'],
    ]);
    expect(about('different')).toEqual(['ClusterRoleBinding self-provisioners']);
    const { rules } = await read(stack.admin, `${RBAC}/clusterroles/self-provisioner`);
    expect(rules.map(({ resources }) => resources)).toEqual([['projectrequests'], ['pods']]);
    await stack.admin.patch(`${RBAC}/clusterroles/self-provisioner`, { rules: rules.slice(0, 1) });
  });

  it('gives an ordinary user a project of her own, and nothing that she could not grant', async () => {
    const vera = await stack.user('vera');
    const manifests = [
      project('vineyard'),
      binding('vineyard/admin', 'admin', user('wes')),
      role('vineyard/nodes', [rule('get', 'nodes')]),
      binding('vineyard/nodes', 'Role/nodes', user('vera')),
      binding('vera', 'cluster-admin', user('vera')),
      person('wes'),
    ];
    const { code, about, written } = await runImport(vera, '--yes', manifests);
    expect([code, written]).toEqual([1, ['create Namespace vineyard', 'update RoleBinding vineyard/admin']]);
    expect(about('refused')).toEqual([
      'User wes',
      'Role vineyard/nodes',
      'ClusterRoleBinding vera',
      'RoleBinding vineyard/nodes',
    ]);
    expect((await read(vera, pathOf(manifests[1]))).subjects).toEqual([user('vera'), user('wes')]);
    expect((await runImport(vera, '--yes', manifests.slice(0, 2))).code).toBe(0);
  });

  it('names the file of what is misspelt, converts old versions, and lists what it does not take', async () => {
    const { code, about, why, written } = await asAdmin('--dry-run', [
      role('farm/wide', [{ ...PODS[0], resourceName: ['one'] }]),
      binding('farm/wide', 'Role/wide', user('xia')),
      { ...binding('farm/typo', 'view', user('xia')), kind: 'Rolebinding' },
      { ...role('farm/old', PODS), apiVersion: 'rbac.authorization.k8s.io/v1beta1' },
      binding('farm/expired', 'view', user('xia'), '2020'),
      binding('farm/prefixed', 'view', user('oidc:xia')),
      binding('openshift-config/xia', 'view', user('xia')),
      object(' v1', 'Namespace.')('pasted'),
      object('v1', 'ConfigMap')('settings'),
      object('apps/v1', 'Deployment')('web'),
    ]);
    expect([code, written]).toEqual([1, ['create Role farm/old', 'create RoleBinding farm/prefixed']]);
    expect(['refused', 'skipped', 'different', 'omitted'].map(about)).toEqual([
      ['Rolebinding farm/typo', 'Namespace. pasted', 'Role farm/wide', 'RoleBinding farm/wide'],
      ['ConfigMap settings', 'RoleBinding openshift-config/xia'],
      ['User oidc:xia in RoleBinding farm/prefixed'],
      ['Deployment web', 'RoleBinding farm/expired'],
    ]);
    expect(why('Role farm/wide')).toMatch(/unknown field .* \(items\[0\] in document 1 of stdin\)$/);
  });

  it('previews more than one what-if may hold', async () => {
    const labels = { 'example.org/part': 'true' };
    const times = (length, make) => Array.from({ length }, (_, index) => make(index));
    await create(stack.admin, storedGroup('crowd', ['yan']));
    const { code, changes, written } = await asAdmin('--dry-run', [
      ...times(500, (n) => binding(`field-${n % 7}/b${n}`, 'Role/own', user(`u${n}`))),
      ...times(7, (n) => role(`field-${n}/own`, PODS)),
      ...times(160, (n) => role(`part-${n}`, [rule('get', `r${n}`)], { labels })),
      { ...role('whole', []), aggregationRule: { clusterRoleSelectors: [{ matchLabels: labels }] } },
      binding('field-0/whole', 'whole', group('crowd')),
    ]);
    const gains = (name) =>
      changes
        .filter(({ subject }) => name.test(subject.name))
        .map(({ gained }) => gained.flatMap(({ resources }) => resources).length);
    expect([code, written.length, gains(/^u\d+$/), gains(/^yan$/)]).toEqual([
      0,
      676,
      Array(500).fill(1),
      [160],
    ]);
  });
}
