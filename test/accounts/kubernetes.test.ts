import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Client, eventually, KUBERNETES_PROGRAMS, needs, useStack } from '@postern/testing';
import { parse } from 'yaml';
import { kubeApiServer } from './kube-apiserver.suite.js';
import { binding, newProject, projectOf, RBAC } from './project.js';

const MARK = 'postern.io/kubernetes';
const SCOPES = 'scopes.authorization.openshift.io';
const CLUSTER_AUDIENCE = 'https://kubernetes.default.svc';

const stack = useStack();

let directory;
let printed;
let ana;
let marked;
let unmarked;
let webhooks;

const writeConfig = (...args) => stack.admin.postern(['webhook-config', '--output-dir', directory, ...args]);
const readConfig = async (file) => parse(await readFile(join(directory, file), 'utf8'));
const mark = (client, project, value) =>
  client.patch(`/api/v1/namespaces/${project}`, { metadata: { labels: { [MARK]: value } } });

/** Posts as a kube-apiserver does: to the kubeconfig's exact URL, with its CA and its token. */
async function webhookIn(file) {
  const { clusters, users } = await readConfig(file);
  const { server, 'certificate-authority-data': ca } = clusters[0].cluster;
  const client = new Client({ ...stack.anonymous.endpoint, ca: atob(ca) }, users[0].user);
  return { client, server, post: (review) => client.post(`${server}?timeout=30s`, review) };
}

beforeAll(async () => {
  directory = join(stack.site.directory, 'webhooks');
  printed = await writeConfig();
  webhooks = {
    token: await webhookIn('token-webhook.kubeconfig'),
    access: await webhookIn('authorization-webhook.kubeconfig'),
  };
  ana = await stack.user('ana');
  marked = await newProject(ana, 'shop');
  unmarked = await newProject(ana, 'monitoring');
  await mark(stack.admin, 'shop', 'true');
  await stack.admin.create('/apis/user.openshift.io/v1/groups', {
    metadata: { name: 'sre' },
    users: ['ana'],
  });
  await stack.admin.create(`${RBAC}/clusterrolebindings`, binding('view', { kind: 'Group', name: 'sre' }));
});

describe.each(['v1', 'v1beta1'])('with %s reviews', (version) => {
  async function review(webhook, group, kind, spec, status) {
    const apiVersion = `${group}/${version}`;
    const answer = await webhook.post({
      kind,
      apiVersion,
      metadata: { creationTimestamp: null },
      spec,
      status,
    });
    expect([answer.status, answer.body]).toEqual([200, { apiVersion, kind, status: expect.any(Object) }]);
    return answer.body.status;
  }
  const authenticate = (token, audiences = [CLUSTER_AUDIENCE]) =>
    review(webhooks.token, 'authentication.k8s.io', 'TokenReview', { token, audiences }, { user: {} });
  const authorize = ({ username, groups, extra }, verb, namespace) =>
    review(
      webhooks.access,
      'authorization.k8s.io',
      'SubjectAccessReview',
      {
        resourceAttributes: { namespace, verb, group: 'apps', version: 'v1', resource: 'deployments' },
        user: username,
        [version === 'v1' ? 'groups' : 'group']: groups,
        extra,
      },
      { allowed: false },
    );
  const userOf = async (token) => (await authenticate(token)).user;

  it("knows a person's token, and leaves its audience to the cluster", async () => {
    const status = await authenticate(ana.token);
    expect(status).toEqual({
      authenticated: true,
      user: {
        username: 'ana',
        uid: expect.any(String),
        groups: expect.any(Array),
        extra: { [SCOPES]: ['user:full'] },
      },
    });
    expect(status.user.groups.sort()).toEqual(['sre', 'system:authenticated', 'system:authenticated:oauth']);
  });

  it.each(['sha256~unknown', 'eyJhbGciOiJub25lIn0.e30.', ''])('does not know the token %j', async (token) => {
    expect(await authenticate(token)).toEqual({ authenticated: false });
  });

  it('knows the accounts of a labelled project only', async () => {
    expect((await userOf(await marked.token('default'))).username).toBe(marked.userOf('default'));
    for (const token of [await unmarked.token('default'), await unmarked.requestedToken('default')])
      expect(await authenticate(token)).toEqual({
        authenticated: false,
        error: expect.stringContaining(MARK),
      });
  });

  it('restricts a requested token to its audiences', async () => {
    const token = await marked.requestedToken('default', { audiences: ['vault'] });
    expect(await authenticate(token)).toEqual({ authenticated: false });
    expect(await authenticate(token, ['vault'])).toMatchObject({ authenticated: true, audiences: ['vault'] });
  });

  it('honours local bindings in a labelled project only, and leaves the rest to the cluster', async () => {
    const user = await userOf(ana.token);
    expect(await authorize(user, 'create', 'shop')).toEqual({
      allowed: true,
      reason: expect.stringContaining('RoleBinding "admin/shop"'),
    });
    expect(await authorize(user, 'create', 'monitoring')).toEqual({
      allowed: false,
      reason: `Postern has no active project "monitoring" with the label ${MARK}=true`,
    });
    expect(await authorize(user, 'create', 'elsewhere')).toEqual({ allowed: false });
  });

  it("honours a group's cluster binding in every namespace", async () => {
    const user = await userOf(ana.token);
    for (const namespace of ['monitoring', 'elsewhere', undefined])
      expect((await authorize(user, 'list', namespace)).allowed).toBe(true);
  });

  it("gives a cluster's own account nothing that is bound to its namesake in an unlabelled project", async () => {
    const groups = [
      'system:serviceaccounts',
      'system:serviceaccounts:dedicated-admin',
      'system:authenticated',
    ];
    const namesake = { username: 'system:serviceaccount:dedicated-admin:default', groups };
    expect(await authorize(namesake, 'list', 'shop')).toEqual({
      allowed: false,
      reason: expect.stringContaining('"dedicated-admin"'),
    });
  });

  it('explicitly denies what a scope forbids, labelled or not', async () => {
    const user = await userOf((await stack.user('ana', ['role:view:shop'])).token);
    expect((await authorize(user, 'list', 'shop')).allowed).toBe(true);
    expect(await authorize(user, 'create', 'shop')).toMatchObject({ allowed: false, denied: true });
    expect(await authorize(user, 'list', 'monitoring')).toMatchObject({ allowed: false, denied: true });
  });

  it('forgets a project once its label is removed, or its name is reused', async () => {
    const project = await newProject(ana);
    const [user, token] = [await userOf(ana.token), await project.token('default')];
    const counts = async () => [
      (await authorize(user, 'create', project.name)).allowed,
      (await authenticate(token)).authenticated,
    ];
    await mark(stack.admin, project.name, 'true');
    expect(await counts()).toEqual([true, true]);
    await mark(stack.admin, project.name, null);
    expect(await counts()).toEqual([false, false]);

    await mark(stack.admin, project.name, 'true');
    await ana.delete(`/apis/project.openshift.io/v1/projects/${project.name}`);
    expect(await counts()).toEqual([false, false]);
    await eventually(() => newProject(ana, project.name));
    expect(await counts()).toEqual([false, false]);
  });
});

describe('the label', () => {
  it('is for cluster-admins alone to set and to remove', async () => {
    const dedicated = await stack.certified('dee', ['dedicated-admins']);
    await projectOf(stack.admin, 'monitoring').bind('cluster-admin', { kind: 'User', name: 'owner' });
    const refused = { status: 403, body: { message: expect.stringContaining('only a cluster-admin') } };
    expect(await mark(await stack.user('owner'), 'monitoring', 'true')).toMatchObject(refused);
    expect(await mark(dedicated, 'monitoring', 'true')).toMatchObject(refused);
    expect(await mark(dedicated, 'shop', null)).toMatchObject(refused);
    const otherLabel = { metadata: { labels: { team: 'a' } } };
    expect((await dedicated.patch('/api/v1/namespaces/shop', otherLabel)).status).toBe(200);
  });

  it('does not come with a project request', async () => {
    const request = { metadata: { name: 'wishful', labels: { [MARK]: 'true' } } };
    const { metadata } = await ana.create('/apis/project.openshift.io/v1/projectrequests', request);
    expect(metadata.labels).toEqual({ 'kubernetes.io/metadata.name': 'wishful' });
  });
});

describe('the endpoints', () => {
  it('are closed to everyone else', async () => {
    for (const { server } of Object.values(webhooks)) {
      const callers = [ana, stack.anonymous, stack.as('sha256~unknown')];
      const answers = await Promise.all(callers.map((caller) => caller.post(server, {})));
      expect(answers.map(({ status }) => status)).toEqual([403, 403, 401]);
    }
  });

  it.each([
    ['nothing', undefined, 400],
    ['broken JSON', '{', 400],
    ['another kind', { apiVersion: 'authorization.k8s.io/v1', kind: 'TokenReview' }, 400],
    ['another version', { apiVersion: 'authorization.k8s.io/v2', kind: 'SubjectAccessReview' }, 400],
    ['no question', { apiVersion: 'authorization.k8s.io/v1', kind: 'SubjectAccessReview' }, 422],
  ])('refuse %s', async (_, body, status) => {
    expect((await webhooks.access.post(body)).status).toBe(status);
  });
});

describe('postern webhook-config', () => {
  it("puts Postern ahead of the cluster's RBAC for scoped tokens, with no cache", async () => {
    const { authorizers } = await readConfig('authorization-config.yaml');
    expect(authorizers.map(({ type }) => type)).toEqual(['Node', 'Webhook', 'RBAC', 'Webhook']);
    expect(authorizers[1].webhook).toMatchObject({
      failurePolicy: 'Deny',
      authorizedTTL: '1ns',
      matchConditions: [{ expression: `'${SCOPES}' in request.extra` }],
      connectionInfo: { kubeConfigFile: '/etc/kubernetes/postern/authorization-webhook.kubeconfig' },
    });
    expect(printed.stdout).toContain('--authentication-token-webhook-cache-ttl=0s');
  });

  it('writes a private credential that can do nothing else', async () => {
    expect((await stat(join(directory, 'token-webhook.kubeconfig'))).mode & 0o777).toBe(0o600);
    const { client } = webhooks.token;
    expect((await client.get('/api/v1/namespaces/openshift-authentication/secrets')).status).toBe(403);
    expect((await client.post('/apis/authorization.k8s.io/v1/subjectaccessreviews', {})).status).toBe(403);
  });

  needs('kubectl').it("writes a kubeconfig that Kubernetes' own client can use", async () => {
    const spec = { token: ana.token };
    const { stdout } = await stack.anonymous.kubectl(
      ['create', '--raw', new URL(webhooks.token.server).pathname, '-f', '-'],
      {
        env: { KUBECONFIG: join(directory, 'token-webhook.kubeconfig') },
        input: JSON.stringify({ apiVersion: 'authentication.k8s.io/v1', kind: 'TokenReview', spec }),
      },
    );
    expect(JSON.parse(stdout).status.user.username).toBe('ana');
  });

  it('keeps the credential when run again, and replaces one that was revoked', async () => {
    await writeConfig('--name', 'east');
    const first = await webhookIn('token-webhook.kubeconfig');
    await writeConfig('--name', 'east');
    expect((await webhookIn('token-webhook.kubeconfig')).client.token).toBe(first.client.token);

    await stack.admin.delete('/api/v1/namespaces/openshift-authentication/serviceaccounts/kubernetes-east');
    await writeConfig('--name', 'east');
    const question = { apiVersion: 'authentication.k8s.io/v1', kind: 'TokenReview', spec: { token: 'x' } };
    const callers = [first, await webhookIn('token-webhook.kubeconfig'), webhooks.token];
    const answers = await Promise.all(callers.map((caller) => caller.post(question)));
    expect(answers.map(({ status }) => status)).toEqual([401, 200, 200]);
  });

  it.each([
    ['--name', 'East Coast'],
    ['--install-dir', 'relative'],
    ['--url', 'http://postern.example.org'],
  ])('refuses %s %s', async (flag, value) => {
    expect(await writeConfig(flag, value)).toMatchObject({ code: 1, stderr: expect.stringContaining(flag) });
  });
});

needs(...KUBERNETES_PROGRAMS).describe('a real kube-apiserver', () => kubeApiServer(stack));
