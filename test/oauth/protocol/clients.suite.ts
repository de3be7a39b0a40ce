import { readFileSync } from 'node:fs';
import { eventually } from '@postern/testing';
import { CHALLENGING, OAUTH_API, passwordOf } from '../support/requests.js';

export function clientsAndRoutes(stack) {
  const CLIENTS = `${OAUTH_API}/oauthclients`;
  const routes = (project) => `/apis/route.openshift.io/v1/namespaces/${project}/routes`;

  it("takes the manual's examples as they stand", async () => {
    const manual = readFileSync(new URL('../../../docs/oauth.md', import.meta.url), 'utf8');
    const [client, account] = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => yaml);
    for (const [path, yaml] of [
      [CLIENTS, client],
      ['/api/v1/namespaces/default/serviceaccounts', account],
    ]) {
      const answer = await stack.admin.post(`${path}?dryRun=All`, yaml, {
        'content-type': 'application/yaml',
      });
      expect([answer.status, answer.headers.warning]).toEqual([201, undefined]);
    }
  });

  it('has the built-in clients', async () => {
    const builtIn = (await stack.admin.get(CLIENTS)).body.items.filter(({ metadata }) =>
      /^(openshift|postern)-/.test(metadata.name),
    );
    expect(
      builtIn.map(({ metadata, redirectURIs, secret }) => [metadata.name, redirectURIs, !!secret]),
    ).toEqual([
      ['openshift-browser-client', [`${stack.oauthUrl}/oauth/token/display`], true],
      [CHALLENGING, [`${stack.oauthUrl}/oauth/token/implicit`], false],
      ['openshift-cli-client', ['http://127.0.0.1/callback', 'http://[::1]/callback'], false],
      ['postern-console', [`${stack.url}/console/callback`], false],
    ]);
  });

  it("keeps a built-in client's lifetime override, and nothing that could divert a login", async () => {
    const changes = { accessTokenMaxAgeSeconds: 600, redirectURIs: ['https://evil.example'] };
    const { body, headers } = await stack.admin.patch(`${CLIENTS}/openshift-cli-client`, changes);
    expect(body).toMatchObject({
      accessTokenMaxAgeSeconds: 600,
      redirectURIs: ['http://127.0.0.1/callback', 'http://[::1]/callback'],
    });
    expect(headers.warning).toMatch(/Postern sets its redirectURIs"$/);
  });

  it('recreates a deleted built-in client', async () => {
    expect((await stack.admin.delete(`${CLIENTS}/${CHALLENGING}`)).status).toBe(200);
    await eventually(async () => (await stack.admin.get(`${CLIENTS}/${CHALLENGING}`)).status === 200);
    await stack.login('ana', passwordOf('ana'));
  });

  it('names the OAuth server in the oauth-openshift Route, which can be labelled and comes back', async () => {
    const path = `${routes('openshift-authentication')}/oauth-openshift`;
    const labelled = await stack.admin.patch(path, { metadata: { labels: { team: 'platform' } } });
    expect(`https://${labelled.body.spec?.host}`).toBe(stack.oauthUrl);
    await stack.admin.delete(path);
    await eventually(async () =>
      expect(`https://${(await stack.admin.get(path)).body.spec.host}`).toBe(stack.oauthUrl),
    );
  });

  it('gives a Route a host and admits it, whatever status it came with', async () => {
    const route = {
      metadata: { name: 'blog' },
      spec: { to: { name: 'blog' } },
      status: { ingress: [{ host: 'forged.example' }] },
    };
    const created = await stack.admin.create(routes('default'), route);
    const host = 'blog-default.apps.localhost';
    expect(created).toMatchObject({
      metadata: { annotations: { 'openshift.io/host.generated': 'true' } },
      spec: { host },
      status: { ingress: [{ host, conditions: [{ type: 'Admitted', status: 'True' }] }] },
    });
    const same = await stack.admin.patch(`${routes('default')}/blog`, { spec: { host: null } });
    expect(same.body).toEqual(created);
    const moved = await stack.admin.patch(`${routes('default')}/blog`, {
      spec: { host: 'blog.example.org' },
    });
    expect(moved.body.status.ingress).toMatchObject([{ host: 'blog.example.org' }]);
  });
}
