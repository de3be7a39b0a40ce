import { readdir, readFile } from 'node:fs/promises';
import { Agent } from 'node:https';
import { dirname } from 'node:path';
import { Client, eventually, KUBERNETES_PROGRAMS, needs, openSite, startHttps } from '@postern/testing';
import { startKubernetesApi, TestAuthority, use } from '@postern/testing';

const BINDINGS = '/apis/rbac.authorization.k8s.io/v1/namespaces/default/rolebindings';
const REMEDY = 'Choose a Postern context with --context, or run: postern login <server>';
const ESCAPES = '\x1b[2J\x9b31m\u202e';
const SHOWN = '\\x1b[2J\\x9b31m\\u202e';

const failed = (message, code = 1) => ({ code, stdout: '', stderr: `postern: ${message}\n` });

needs(...KUBERNETES_PROGRAMS).describe('a Kubernetes cluster', () => {
  const cluster = use(startKubernetesApi);
  const refusal = () => new RegExp(`^postern: ${cluster.url} \\(context "test"\\) is not Postern: .*v1\\.`);

  beforeAll(async () => {
    const schema = { openAPIV3Schema: { type: 'object' } };
    await cluster.admin.create('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
      metadata: { name: 'whatifreviews.postern.io' },
      spec: {
        group: 'postern.io',
        scope: 'Cluster',
        names: { plural: 'whatifreviews', kind: 'WhatIfReview' },
        versions: [{ name: 'v1', served: true, storage: true, schema }],
      },
    });
    await eventually(async () => (await cluster.admin.get('/apis/postern.io/v1')).status === 200);
  });

  it('gets no binding that would never expire, though it serves a group named postern.io', async () => {
    const { gitVersion } = (await cluster.admin.get('/version')).body;
    expect(await cluster.admin.postern('grant edit bob --for 5s')).toEqual(
      failed(`${cluster.url} (context "test") is not Postern: it reports version ${gitVersion}. ${REMEDY}`),
    );
    expect((await cluster.admin.get(BINDINGS)).body.items).toEqual([]);
  });

  it.each([
    ['login -u ana -p secret', 1],
    ['login --token other', 1],
    ['logout', 1],
    ['whoami', 1],
    ['new-project shop', 1],
    ['project default', 1],
    ['revoke edit bob', 1],
    ['can-i get pods', 2],
    ['cert issue --user ana --out ana', 1],
    ['token create --user ana --scope user:info', 1],
    ['keys rotate', 1],
    ['app create wiki --redirect-uri https://wiki.example.org/cb', 1],
    ['webhook-config', 1],
  ])('is refused by %s, which writes no file', async (line, code) => {
    const kubeconfig = await cluster.admin.kubeconfig();
    const cwd = dirname(kubeconfig);
    const before = await readFile(kubeconfig, 'utf8');
    expect(await cluster.admin.postern(line, { cwd })).toEqual({
      code,
      stdout: '',
      stderr: expect.stringMatching(refusal()),
    });
    expect([await readdir(cwd), await readFile(kubeconfig, 'utf8')]).toEqual([['kubeconfig'], before]);
  });
});

needs(...KUBERNETES_PROGRAMS).describe('a Kubernetes cluster that answers no anonymous caller', () => {
  const cluster = use(() => startKubernetesApi(['--anonymous-auth=false']));

  it('is refused too', async () => {
    const evidence = 'it answered /version with HTTP 401, and not as Postern does';
    expect(await cluster.admin.postern('grant edit bob --for 5s')).toEqual(
      failed(`${cluster.url} (context "test") is not Postern: ${evidence}. ${REMEDY}`),
    );
  });
});

describe('a scripted server', () => {
  const FIRST_RELEASE = { body: { major: '1', minor: '32', gitVersion: 'v1.32.0+postern' } };
  const ANA = { body: { status: { userInfo: { username: 'ana' } } } };
  const site = use(openSite);

  /** Runs a command against a server that gives these replies in order, and then repeats the last. */
  async function exchange(line, ...replies) {
    const authority = await TestAuthority.root('scripted');
    const requests = [];
    const server = await startHttps(await authority.server('127.0.0.1'), ({ url, headers }) => {
      requests.push({ path: url.pathname, authorization: headers.authorization, at: Date.now() });
      const reply = replies[requests.length - 1] ?? replies.at(-1);
      return typeof reply === 'function' ? reply(url.origin) : reply;
    });
    const url = `https://127.0.0.1:${server.port}`;
    const endpoint = { url, ca: authority.cert, agent: new Agent(), directory: site.directory };
    const outcome = await new Client(endpoint, { token: 'saved' }).postern(line).finally(server.close);
    return { outcome, requests, named: `${url} (context "test")` };
  }

  it.each([
    ['OpenShift', { body: { gitVersion: 'v1.29.6+aba1e8d' } }, 'it reports version v1.29.6+aba1e8d'],
    ['a web site', { body: '<html>' }, 'it answered /version with HTTP 200, and not as Postern does'],
    ['another API', { status: 404 }, 'it answered /version with HTTP 404, and not as Postern does'],
  ])('that answers as %s gets no password and no token', async (_, reply, evidence) => {
    for (const line of ['login -u ana -p secret', 'whoami']) {
      const { outcome, requests, named } = await exchange(line, reply);
      expect(outcome).toEqual(failed(`${named} is not Postern: ${evidence}. ${REMEDY}`));
      expect(requests).toMatchObject([{ path: '/version', authorization: undefined }]);
    }
  });

  it('of the first release is called too old, and not taken to have no such disabled user', async () => {
    const body = { reason: 'NotFound', message: 'the server could not find the requested resource' };
    const { outcome } = await exchange('enable ana', FIRST_RELEASE, { status: 404, body });
    expect([outcome.code, outcome.stderr]).toEqual([1, expect.stringMatching(/is too old for this command/)]);
  });

  it("is not reported as a different server because of a proxy's error", async () => {
    const down = await exchange('whoami', { status: 502, body: '<html>' });
    expect(down.outcome).toEqual(
      failed(`${down.named} is not available: it answered /version with HTTP 502. Try again later`),
    );
    const closed = await exchange('whoami', { status: 401 });
    expect(closed.outcome).toEqual(
      failed(`cannot tell whether ${closed.named} is Postern: it answered /version with HTTP 401. ${REMEDY}`),
    );
  });

  it('is recognised as the first release, also behind a proxy that wants the token', async () => {
    const { outcome, requests } = await exchange('whoami', { status: 401 }, FIRST_RELEASE, ANA);
    expect(outcome).toEqual({ code: 0, stdout: 'ana\n', stderr: '' });
    expect(requests[1]).toMatchObject({ path: '/version', authorization: 'Bearer saved' });
  });

  const discovery = (issuer) => ({
    body: { issuer, authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/token` },
  });

  it.each([
    ['--exec', 'login --exec -u ana -p secret'],
    ['--device', 'login --device'],
  ])('of the first release is too old for %s, and gets no password', async (flag, line) => {
    const { outcome, requests } = await exchange(line, FIRST_RELEASE, discovery, { status: 404 });
    expect(outcome).toEqual(
      failed(
        `login failed: this Postern server is too old for ${flag}. Upgrade it, or log in without ${flag}`,
      ),
    );
    expect(requests.at(-1).path).toBe('/.well-known/openid-configuration');
  });

  it('has its reason for a failed login quoted without the prefix for oc', async () => {
    const refusal = { status: 500, headers: { 'content-type': 'text/plain' }, body: 'Error: LDAP is down.' };
    const { outcome } = await exchange('login -u ana -p secret', FIRST_RELEASE, discovery, refusal);
    expect(outcome).toEqual(failed('login failed: LDAP is down.'));
  });

  const busy = (seconds) => ({
    status: 429,
    headers: seconds === undefined ? {} : { 'retry-after': seconds },
    body: { message: 'too many requests' },
  });

  it('is retried after Retry-After', async () => {
    const { outcome, requests } = await exchange('whoami', FIRST_RELEASE, busy('1'), ANA);
    expect(outcome.stdout).toBe('ana\n');
    expect(requests[2].at - requests[1].at).toBeGreaterThan(900);
  });

  it.each([
    ['0', 6],
    ['300', 1],
    [undefined, 1],
  ])('that keeps answering 429 with Retry-After %s is asked %d times', async (seconds, times) => {
    const { outcome, requests } = await exchange('whoami', FIRST_RELEASE, busy(seconds));
    expect([outcome, requests.length - 1]).toEqual([failed('too many requests'), times]);
  });

  const annotations = { 'openshift.io/display-name': ESCAPES };
  const projects = { body: { items: [{ metadata: { name: ESCAPES, annotations }, status: { phase: '' } }] } };
  const issued = { serialNumber: ESCAPES, notAfter: ESCAPES, certificate: '' };

  it.each([
    ['projects', projects],
    ['projects -o name', projects],
    ['subscriber create audit', { body: { credentials: ESCAPES, spec: { eventTypes: [ESCAPES] } } }],
    ['keys rotate --only signing', { body: { metadata: { name: ESCAPES } } }],
    ['cert issue --user ana --out $site/ana', { body: { status: issued } }],
    ['whoami', { status: 500, body: { message: ESCAPES } }],
  ])('cannot act on the terminal through %s', async (line, reply) => {
    const { outcome } = await exchange(line.replace('$site', site.directory), FIRST_RELEASE, reply);
    expect(outcome.stdout + outcome.stderr).toContain(SHOWN);
    expect(outcome.stdout + outcome.stderr).toMatch(/^[\n -~]+$/);
  });

  it('cannot act on the terminal through JSON, which keeps its value', async () => {
    const { stdout } = (await exchange('projects -o json', FIRST_RELEASE, projects)).outcome;
    expect(stdout).toMatch(/^[\n -~]+$/);
    expect(JSON.parse(stdout).items).toEqual(projects.body.items);
  });
});
