import { KINDS, LIMITS } from '@postern/api';
import { eventually } from '@postern/testing';
import { apply, binding, eventsBy, object, RBAC, read, urlOf } from './requests.js';

const USERS = 'user.openshift.io/v1';
const OAUTH = 'oauth.openshift.io/v1';
const LEGACY = 'authorization.openshift.io/v1';
const SECRET = 'never-in-the-log';
const rules = [{ resources: ['pods'], verbs: ['get'], apiGroups: [''] }];
const viewers = { roleRef: { kind: 'ClusterRole', name: 'view' }, subjects: [{ kind: 'User', name: 'ana' }] };
const legacyViewers = { roleRef: { name: 'view' }, userNames: ['ana', 'system:serviceaccount:kinds:bot'] };
const tokenOf = (account) => ({
  type: 'kubernetes.io/service-account-token',
  metadata: { annotations: { 'kubernetes.io/service-account.name': account } },
});
const tokenName = `sha256~${'a'.repeat(43)}`;

export function kinds(stack) {
  let root;
  const grant = { clientName: 'openshift-challenging-client', userName: 'holder', scopes: ['user:info'] };
  beforeAll(async () => {
    root = await stack.certified('applier', ['system:masters']);
    await apply(root, object('v1', 'Namespace', 'kinds'));
    grant.userUID = (await apply(root, object(USERS, 'User', 'holder'))).body.metadata.uid;
  });
  const token = () => ({ ...grant, expiresIn: 3600, redirectURI: 'https://localhost/' });

  const MANIFESTS = [
    ['v1', 'Namespace', 'applied', () => ({ spec: {}, status: {} })],
    ['project.openshift.io/v1', 'Project', 'applied-project', () => ({})],
    ['v1', 'ConfigMap', 'kinds/a', () => ({ data: { a: '1', ['__proto__']: '1' } })],
    ['v1', 'Secret', 'kinds/a', () => ({ stringData: { password: SECRET } })],
    ['v1', 'Secret', 'kinds/token', () => ({ ...tokenOf('default'), data: { token: btoa('exported') } })],
    [
      'v1',
      'ServiceAccount',
      'kinds/a',
      () => ({ secrets: [{ name: 'own' }], imagePullSecrets: [{ name: 'own' }] }),
    ],
    ['v1', 'ServiceAccount', 'kinds/default', () => ({ secrets: [], imagePullSecrets: [{ name: 'own' }] })],
    ['v1', 'ServiceAccount', `kinds/${'long'.repeat(20)}`, () => ({ imagePullSecrets: [] })],
    [RBAC, 'Role', 'kinds/a', () => ({ rules })],
    [RBAC, 'ClusterRole', 'a', () => ({ rules })],
    [
      RBAC,
      'ClusterRole',
      'aggregated',
      () => ({
        rules: [],
        aggregationRule: {
          clusterRoleSelectors: [{ matchLabels: { 'rbac.authorization.k8s.io/aggregate-to-view': 'true' } }],
        },
      }),
    ],
    [RBAC, 'RoleBinding', 'kinds/a', () => viewers],
    [RBAC, 'ClusterRoleBinding', 'a', () => viewers],
    [LEGACY, 'Role', 'kinds/legacy', () => ({ rules: [{ resources: ['pods'], verbs: ['get'] }] })],
    [LEGACY, 'ClusterRole', 'legacy', () => ({ rules })],
    [LEGACY, 'RoleBinding', 'kinds/legacy', () => legacyViewers],
    [LEGACY, 'ClusterRoleBinding', 'legacy', () => legacyViewers],
    [USERS, 'User', 'a', () => ({ fullName: 'A', groups: null })],
    [USERS, 'Group', 'a', () => ({ users: ['ana'] })],
    [USERS, 'Identity', 'ldap:a', () => ({ providerName: 'ldap', providerUserName: 'a' })],
    [OAUTH, 'OAuthClient', 'a', () => ({ grantMethod: 'auto', secret: SECRET })],
    [OAUTH, 'OAuthAccessToken', tokenName, token],
    [OAUTH, 'OAuthAuthorizeToken', tokenName, token],
    [OAUTH, 'OAuthClientAuthorization', `holder:${grant.clientName}`, () => grant],
    [
      'route.openshift.io/v1',
      'Route',
      'kinds/a',
      () => ({
        spec: { host: null, to: { name: 'web' }, tls: { termination: 'edge', key: SECRET } },
        status: { ingress: null },
      }),
    ],
    [
      'config.openshift.io/v1',
      'OAuth',
      'cluster',
      () => ({ spec: { tokenConfig: { accessTokenInactivityTimeout: '1h' } } }),
    ],
  ];

  it('has a manifest for each stored kind that can be patched', () => {
    // A Cluster needs a control plane, so test/clusters applies one.
    const patchable = KINDS.filter(
      ({ kind, verbs, storage }) =>
        kind !== 'Cluster' && verbs.includes('patch') && ['log', 'converted'].includes(storage.type),
    );
    const ids = patchable.map(({ group, version, kind }) => `${group ? `${group}/` : ''}${version} ${kind}`);
    expect(new Set(MANIFESTS.map(([apiVersion, kind]) => `${apiVersion} ${kind}`))).toEqual(new Set(ids));
  });

  it.each(MANIFESTS)(
    'applies %s %s %s again without an event, also as a second manager',
    async (apiVersion, kind, place, fields) => {
      const manifest = object(apiVersion, kind, place, fields());
      const first = await apply(root, manifest);
      expect(first.body).toMatchObject({ kind });
      const events = await eventsBy(stack, 'applier');
      expect((await apply(root, manifest)).status).toBe(200);
      expect(await eventsBy(stack, 'applier')).toBe(events);

      const { metadata, ...before } = await read(root, manifest);
      expect((await apply(root, manifest, 'second')).status).toBe(200);
      expect((await apply(root, manifest)).status).toBe(200);
      expect(await read(root, manifest)).toEqual({ ...before, metadata: expect.anything() });
      expect(await eventsBy(stack, 'applier')).toBeLessThanOrEqual(events + 1);
    },
  );

  it('keeps secret values out of the log, also with the annotation of a client-side apply', async () => {
    const secret = (password, metadata?) =>
      object('v1', 'Secret', 'kinds/moved', { metadata, stringData: { password } });
    const annotations = { 'kubectl.kubernetes.io/last-applied-configuration': JSON.stringify(secret('old')) };
    await root.create('/api/v1/namespaces/kinds/secrets', secret('old', { annotations }));
    expect((await apply(root, secret(SECRET), 'kubectl')).body.data).toEqual({ password: btoa(SECRET) });
    const conflict = await apply(root, secret('other'));
    expect([conflict.status, conflict.text.includes(btoa(SECRET))]).toEqual([409, false]);
    const query = 'select position from log.events where strpos(event, $1) > 0 or strpos(event, $2) > 0';
    expect(await stack.sql(query, [SECRET, btoa(SECRET)])).toEqual([]);
  });

  it('keeps the time of an apply that changes nothing', async () => {
    const manifest = (value) =>
      object('v1', 'ServiceAccount', 'kinds/timed', { imagePullSecrets: [{ name: value }] });
    const timeAfter = async (value) =>
      (await apply(root, manifest(value))).body.metadata.managedFields[0].time;
    const first = await timeAfter('a');
    await eventually(() => Date.now() >= Date.parse(first) + 1000);
    expect(await timeAfter('a')).toBe(first);
    expect(Date.parse(await timeAfter('b'))).toBeGreaterThan(Date.parse(first));
  });

  it("keeps an account's generated secrets when its own are dropped", async () => {
    const account = (fields?) => object('v1', 'ServiceAccount', 'kinds/dropping', fields);
    const { secrets, imagePullSecrets } = (await apply(root, account())).body;
    await apply(root, account({ secrets: [{ name: 'own' }], imagePullSecrets: [{ name: 'own' }] }));
    expect((await apply(root, account())).body).toMatchObject({ secrets, imagePullSecrets });
    expect(secrets).toHaveLength(2);
  });

  it('removes a dropped struct together with its defaults', async () => {
    const route = (spec?) =>
      object('route.openshift.io/v1', 'Route', 'kinds/b', { spec: { to: { name: 'web' }, ...spec } });
    const plain = (await apply(root, route())).body.spec;
    await apply(root, route({ tls: { termination: 'edge' }, port: { targetPort: 80 } }));
    expect((await apply(root, route())).body.spec).toEqual(plain);
  });

  it('gives a binding the same managers in both of its API groups', async () => {
    const legacy = (fields) =>
      object(LEGACY, 'RoleBinding', 'kinds/both', { roleRef: { name: 'view' }, ...fields });
    await apply(root, legacy({ userNames: ['ana'] }));
    const conflict = await apply(root, binding('kinds/both', 'view', ['ben']), 'other');
    expect(conflict.body.message).toBe('Apply failed with 1 conflict: conflict with "gitops": .subjects');
    expect((await apply(root, legacy({}))).body.subjects).toEqual([]);
  });

  it("takes a requested project's display name without a conflict", async () => {
    await root.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'requested' } });
    const annotations = { 'openshift.io/display-name': 'Shop', 'openshift.io/description': 'Sells.' };
    const { body } = await apply(
      root,
      object('project.openshift.io/v1', 'Project', 'requested', { metadata: { annotations } }),
    );
    expect(body.metadata.annotations).toMatchObject(annotations);
  });

  it('names the postern command in a conflict', async () => {
    await root.postern('grant edit granted -n kinds');
    const { items } = (await root.get(`/apis/${RBAC}/namespaces/kinds/rolebindings`)).body;
    const { name } = items.find(({ subjects }) => subjects[0]?.name === 'granted').metadata;
    expect((await apply(root, binding(`kinds/${name}`, 'edit', ['other']))).body.message).toContain(
      'conflict with "postern"',
    );
  });

  it('shows no change of managers in the history', async () => {
    const manifest = binding('kinds/history', 'view', ['ana']);
    await apply(root, manifest);
    const { stdout } = await root.postern('history rolebinding/history -n kinds -o json');
    expect(stdout).toContain('"subjects"');
    expect(stdout).not.toContain('managedFields');
  });

  it('leaves the managers out of an object with too many fields', async () => {
    const data = Object.fromEntries(
      Array.from({ length: LIMITS.managedFields + 1 }, (_, index) => [`k${index}`, '']),
    );
    const manifest = object('v1', 'ConfigMap', 'kinds/many-keys', { data });
    expect((await apply(root, manifest)).status).toBe(413);
    const created = await root.create('/api/v1/namespaces/kinds/configmaps', manifest);
    expect(created.metadata.managedFields).toBeUndefined();
    expect((await root.put(urlOf(manifest), created)).status).toBe(200);
  });
}
