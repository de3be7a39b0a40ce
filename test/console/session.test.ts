import { text } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { needs, open, useBrowser, useStack } from '@postern/testing';
import { ConsolePage } from './console-page.js';
import { settingUp } from './setting-up.suite.js';

const TOKENS = '/apis/oauth.openshift.io/v1/oauthaccesstokens';

const stack = useStack();

describe("the console's files", () => {
  it.each(['/console', '/console/', '/console/projects/shop/members'])(
    'answer %s with a page that may run only its own script',
    async (path) => {
      const { status, headers } = await stack.anonymous.get(path);
      expect([status, headers['content-type']]).toEqual([200, 'text/html; charset=utf-8']);
      expect(headers['content-security-policy'].split('; ')).toEqual(
        expect.arrayContaining([
          "default-src 'none'",
          "script-src 'self'",
          "style-src 'self'",
          `connect-src 'self' ${stack.oauthUrl}/oauth/token`,
          "frame-ancestors 'none'",
        ]),
      );
    },
  );

  it('are compressed for a client that takes it', async () => {
    const [script] = /\/console\/assets\/[^"]+\.js/.exec((await stack.anonymous.get('/console/')).text);
    const plain = await stack.anonymous.get(script, { 'accept-encoding': 'gzip;q=0' });
    const { ca } = stack.anonymous.endpoint;
    const packed = await open(new URL(script, stack.url), { ca, headers: { 'accept-encoding': 'gzip, br' } });
    expect([plain.headers['content-encoding'], packed.headers['content-encoding']]).toEqual([
      undefined,
      'gzip',
    ]);
    expect((await text(packed.pipe(createGunzip()))) === plain.text).toBe(true);
  });

  it.each(['absent.js', '..%2F..%2Fpostern.js'])('do not include %s', async (name) => {
    expect((await stack.anonymous.get(`/console/assets/${name}`)).status).toBe(404);
  });

  it('are where a browser is sent from the root, but not a client of the API', async () => {
    const asBrowser = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };
    expect((await stack.anonymous.get('/', asBrowser)).headers.location).toBe('/console/');
    const head = await stack.anonymous.send('HEAD', '/', undefined, asBrowser);
    expect(head.headers['content-type']).toMatch(/^application\/json/);
    expect((await stack.admin.get('/')).body.paths).toContain('/apis');
  });
});

needs('chromium').describe('a session of the console', () => {
  const browser = useBrowser();
  let ana, again;

  const sessionTokens = async () =>
    (await stack.admin.get(`${TOKENS}?fieldSelector=clientName=postern-console`)).body.items;

  beforeAll(async () => {
    await stack.htpasswd({ ana: 'ana-password', ben: 'ben-password' });
    const link = `https://127.0.0.1:${stack.settings.port}/console/roles/system:deployer`;
    ana = await ConsolePage.logIn(browser, stack, 'ana', 'ana-password', link);
  }, 240_000);

  it('begins at the link that was opened, under the public URL', async () => {
    await ana.heading('system:deployer');
    expect(ana.page.url()).toBe(`${stack.url}/console/roles/system:deployer`);
    expect(await sessionTokens()).toMatchObject([
      { userName: 'ana', redirectURI: `${stack.url}/console/callback` },
    ]);
  });

  it('continues in a new tab', async () => {
    const tab = new ConsolePage(await ana.page.context().newPage(), stack);
    await tab.open('/tokens');
    await tab.row('This session').waitFor();
    expect(await sessionTokens()).toHaveLength(1);
    await tab.page.close();
  });

  it('refuses a login that it did not begin', async () => {
    const stranger = new ConsolePage(await browser.newPage(), stack);
    await stranger.open('/callback?code=sha256~planted&state=planted');
    await stranger.text('This login did not begin in this tab');
    await stranger.expectSound('login-failed');
  });

  it('shows that it is loading, then why it could not, and recovers', async () => {
    const asked = new Promise((resolve) => ana.page.route(/\/projects\?/, resolve, { times: 1 }));
    await ana.follow('Projects');
    await ana.page.getByLabel('Loading projects').waitFor();
    await ana.page.route(/\/projects\?/, (route) => route.abort());
    await (await asked).abort();
    await ana.heading('Cannot load projects');
    await ana.expectSound('error');
    await ana.page.unrouteAll();
    await ana.heading('No projects yet');
  });

  it('says when the server is down, and follows changes again after its restart', async () => {
    await stack.stop();
    await ana.text('This may be out of date');
    await stack.start();
    await ana.page.getByText('This may be out of date').waitFor({ state: 'detached' });
    const client = await stack.user('ana');
    await client.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'lab' } });
    expect((await ana.cells('lab'))[3]).toBe('ana');
  }, 240_000);

  it('needs no password after its last tab was closed', async () => {
    await ana.page.evaluate('sessionStorage.clear()');
    await ana.open('/sessions');
    await ana.row('This session').waitFor();
    expect(await sessionTokens()).toHaveLength(2);
  });

  it('revokes its tokens at logout, and ends single sign-on', async () => {
    await ana.button('Log out').click();
    await ana.heading('You are logged out');
    expect(await sessionTokens()).toEqual([]);
    await ana.button('Log in').click();
    await ana.page.getByRole('link', { name: /htpasswd/ }).waitFor();
  });

  it('shows that it is over when its token is revoked elsewhere', async () => {
    again = await ConsolePage.logIn(browser, stack, 'ana', 'ana-password');
    await again.row('lab').waitFor();
    const [{ metadata }] = await sessionTokens();
    await stack.admin.delete(`${TOKENS}/${metadata.name}`);
    await again.heading('Your session has ended');
    expect(await again.row('lab').count()).toBe(0);
    await again.expectSound('session-ended');
    await again.button('Log out').click();
    await again.heading('Log out of Postern?');
  });

  it('goes on to the login server if the browser has logged in again since', async () => {
    await again.open('/sessions');
    await again.row('This session').waitFor();
    const other = await again.page.context().newPage();
    const query = 'client_id=openshift-browser-client&response_type=code&scope=openid&prompt=login';
    const display = `${stack.oauthUrl}/oauth/token/display`;
    await other.goto(`${stack.oauthUrl}/oauth/authorize?${query}&idp=htpasswd&redirect_uri=${display}`);
    await other.locator('[name=username]').fill('ben');
    await other.locator('[name=password]').fill('ben-password');
    await other.keyboard.press('Enter');
    await other.waitForURL(`${display}?*`);
    await other.close();
    await again.button('Log out').click();
    await again.heading('Log out of Postern?');
    await again.text('ben');
    expect(await sessionTokens()).toEqual([]);
  });

  it('ends at the login server if the user may not revoke sessions', async () => {
    const binding = '/apis/rbac.authorization.k8s.io/v1/clusterrolebindings/postern:own-session-managers';
    await stack.admin.patch(binding, { subjects: [] });
    await again.open('/sessions');
    await again.heading('You may not see your sessions');
    await again.button('Log out').click();
    await again.heading('Log out of Postern?');
    expect(await sessionTokens()).toEqual([]);
  });

  describe('that sets Postern up', () => settingUp(stack, browser));
});
