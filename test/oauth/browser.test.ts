import { AxeBuilder } from '@axe-core/playwright';
import { needs, startOpenIdIssuer, use, useBrowser, useStack } from '@postern/testing';
import { configure, HTPASSWD, ME, openIdProvider, passwordOf, passwordsOf } from './support/requests.js';
import { startApplication } from './support/small-application.js';

const PHONE = { width: 360, height: 740 };

needs('chromium').describe('the login pages in Chromium', () => {
  const stack = useStack();
  const browser = useBrowser();
  const issuer = use(() =>
    startOpenIdIssuer([`${stack.oauthUrl}/oauth2callback/company-sso`], {
      'sub-1': { preferred_username: 'olga' },
      'sub-2': { preferred_username: 'ana' },
    }),
  );
  const account = { client_id: 'system:serviceaccount:shop:wiki' };
  const application = use(() => startApplication(stack, 'user:info role:view:shop', () => account));
  let page, violations;

  beforeAll(async () => {
    await stack.htpasswd(passwordsOf('ana'));
    await configure(stack, {
      identityProviders: [HTPASSWD, await openIdProvider(stack, 'company-sso', issuer)],
    });
    const ana = await stack.login('ana', passwordOf('ana'));
    for (const name of ['shop', 'lab'])
      await ana.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name } });
    const accounts = '/api/v1/namespaces/shop/serviceaccounts';
    const annotations = {
      'serviceaccounts.openshift.io/oauth-redirecturi.first': `${application.url}/callback`,
    };
    await ana.create(accounts, { metadata: { name: 'wiki', annotations } });
    account.client_secret = (await ana.create(`${accounts}/wiki/token`, { spec: {} })).status.token;
  });

  beforeEach(async () => {
    page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    violations = [];
    page.on(
      'console',
      (message) => message.text().includes('Content Security Policy') && violations.push(message.text()),
    );
  });

  afterEach(async () => {
    await page.context().close();
    expect(violations).toEqual([]);
  });

  /** Waits for the page with this heading. It must pass axe, and fit its window. */
  async function expectSoundPage(heading) {
    await page.getByRole('heading', { level: 1, name: heading, exact: true }).waitFor();
    if (process.env.SCREENSHOT_DIR)
      await page.screenshot({ path: `${process.env.SCREENSHOT_DIR}/${heading.replace(/\W+/g, '-')}.png` });
    const found = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect(found.violations.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
  }

  const click = (role, name) => page.getByRole(role, { name }).click();

  async function submitPassword(password) {
    await page.getByLabel('Password').fill(password);
    await click('button', 'Log in');
  }

  async function reachConsent() {
    await page.goto(application.url);
    await click('link', 'htpasswd');
    await page.getByLabel('User name').fill('ana');
    await submitPassword(passwordOf('ana'));
  }

  async function signInAtIssuer(subject) {
    await page.goto(`${stack.oauthUrl}/oauth/token/request`);
    await click('link', 'company-sso');
    await page.getByLabel('Account').fill(subject);
    await click('button', 'Sign in');
  }

  const shownToken = () => page.locator('code').first().textContent();
  const userOf = async (token) => (await stack.as(token).get(ME)).body.metadata.name;

  it('logs in by password after a typo, and shows a token that works', async () => {
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.goto(`${stack.url}/oauth/token/request`);
    await expectSoundPage('Log in with');
    await click('link', 'htpasswd');
    await page.getByLabel('User name').fill('ana');
    await submitPassword('typo');
    expect(await page.getByRole('alert').textContent()).toContain('The user name or the password is wrong');
    await expectSoundPage('Log in');
    await submitPassword(passwordOf('ana'));
    await expectSoundPage('Your token is ready');
    await click('button', 'Display Token');
    await expectSoundPage('Your API token');

    const token = await shownToken();
    expect(await userOf(token)).toBe('ana');
    await click('button', 'Copy: Log in with it');
    await page.getByText('Copied').waitFor();
    expect(await page.evaluate('navigator.clipboard.readText()')).toBe(
      `oc login --token=${token} --server=${stack.url}`,
    );
  });

  it('logs in at an OpenID issuer, on a phone', async () => {
    await page.setViewportSize(PHONE);
    await signInAtIssuer('sub-1');
    await click('button', 'Display Token');
    expect(await userOf(await page.locator('#token').textContent())).toBe('olga');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.width);
  });

  it('says what to do when the name belongs to another identity', async () => {
    await page.setViewportSize(PHONE);
    await page.emulateMedia({ colorScheme: 'dark' });
    await signInAtIssuer('sub-2');
    await expectSoundPage('You could not be logged in');
    expect(await page.getByRole('main').textContent()).toContain(
      'ask an administrator to link your identities',
    );
    await click('link', 'Start again');
    await page.getByRole('link', { name: 'htpasswd' }).waitFor();
  });

  it("refuses a provider's callback in a browser that did not begin the login, or at another provider's address", async () => {
    const begun = await page.request.get(
      `${stack.oauthUrl}/oauth/authorize?client_id=openshift-browser-client&response_type=code&idp=company-sso`,
      { maxRedirects: 0 },
    );
    const query = `?code=x&state=${new URL(begun.headers().location).searchParams.get('state')}`;
    const stranger = await stack.anonymous.get(`${stack.oauthUrl}/oauth2callback/company-sso/${query}`);
    expect(stranger).toMatchObject({
      status: 400,
      text: expect.stringContaining('This login is out of date'),
    });
    expect((await page.goto(`${stack.oauthUrl}/oauth2callback/htpasswd${query}`)).status()).toBe(400);
  });

  it('tells an application that consent was refused', async () => {
    await reachConsent();
    await click('button', 'Deny');
    await page.getByText('Refused: access_denied').waitFor();
    expect(application.tokens).toEqual([]);
  });

  it('lets an application whose client is a service account do only what was allowed', async () => {
    await reachConsent();
    await expectSoundPage('Allow wiki to use your account?');
    await click('button', 'Allow');
    await page.getByText('Hello, ana').waitFor();

    const scoped = stack.as(application.tokens[0]);
    const answers = await Promise.all([
      scoped.get('/api/v1/namespaces/shop/configmaps'),
      scoped.get('/api/v1/namespaces/shop/secrets'),
      scoped.get('/api/v1/namespaces/lab/configmaps'),
      scoped.post('/api/v1/namespaces/shop/configmaps', { metadata: { name: 'planted' } }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([200, 403, 403, 403]);
  });
});
