import { FormFiller } from '../support/form-filler.js';
import {
  authorizePath,
  OAUTH_API,
  oauthOf,
  passwordOf,
  registerClient,
  sentBack,
} from '../support/requests.js';

export function loginForms(stack) {
  const oauth = oauthOf(stack);
  const visitor = () => new FormFiller(stack.anonymous.at(stack.oauthUrl));
  const diary = (scope = 'user:info') => authorizePath({ client_id: 'diary', scope, state: 's1' });
  const consentOf = (user) => `${OAUTH_API}/oauthclientauthorizations/${user}:diary`;
  const ana = { username: 'ana', password: passwordOf('ana') };
  let credentials;

  beforeAll(async () => {
    credentials = await registerClient(stack, 'diary', { grantMethod: 'prompt' });
  });

  it('sends pages that cannot be framed, cached or given foreign content', async () => {
    const { headers } = await visitor().open('/login/htpasswd');
    expect(headers).toMatchObject({
      'x-frame-options': 'DENY',
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
    });
    expect(headers['content-security-policy']).toMatch(
      /^default-src 'none';(?!.*unsafe).*frame-ancestors 'none'/,
    );
    expect(headers['set-cookie']).toEqual([
      expect.stringMatching(/^__Host-.*; HttpOnly; Secure; SameSite=Lax$/),
    ]);
  });

  it.each([
    ['a wrong token', { csrf: 'forged' }, {}],
    ['no token', { csrf: [] }, {}],
    ['another site', {}, { 'sec-fetch-site': 'same-site' }],
  ])('logs nobody in by a form with %s', async (_, changes, headers) => {
    const browser = visitor();
    await browser.open('/login/htpasswd');
    await browser.submit({ ...ana, ...changes }, headers);
    expect(browser.url.searchParams.get('reason')).toBe('token_expired');
    expect([...browser.cookies.keys()]).toEqual(['__Host-postern-csrf']);
  });

  it.each([
    'https://evil.example/',
    '//evil.example/',
    '/\\evil.example/',
    '/\t/evil.example',
    '.evil.example',
  ])('stays on this server after a login with then=%j', async (then) => {
    const browser = visitor();
    await browser.open('/login');
    expect((await browser.submit({ ...ana, then })).text).toContain('Display Token');
  });

  it('shows what was typed as text', async () => {
    const browser = visitor();
    const { text } = await browser.logIn(diary(), '"><script>alert(1)</script>', 'wrong');
    expect(browser.url.searchParams.get('reason')).toBe('access_denied');
    expect(text).toContain('value="&quot;&gt;&lt;script&gt;');
    expect(text).not.toContain('<script>');
  });

  it('refuses an unknown provider', async () => {
    expect((await visitor().open(`${diary()}&idp=ghost`)).status).toBe(400);
    expect((await visitor().open('/login/ghost')).status).toBe(404);
  });

  it('grants only the ticked scopes, remembers them, and asks again for more', async () => {
    const browser = visitor();
    await browser.logIn(diary('user:info user:list-projects'), 'ben');
    const { code } = sentBack(await browser.submit({ approve: '1', scope: ['user:info', 'user:full'] }));
    expect((await oauth.exchange({ ...credentials, code })).body.scope).toBe('user:info');
    expect(browser.cookies.has('__Host-postern-session')).toBe(false);

    expect(sentBack(await browser.logIn(diary(), 'ben'))).toEqual({ code: expect.any(String), state: 's1' });
    expect((await browser.logIn(diary('user:check-access'), 'ben')).text).toContain('Allow diary');
    await browser.submit({ approve: '1' });
    expect((await stack.admin.get(consentOf('ben'))).body.scopes).toEqual(['user:info', 'user:check-access']);

    await stack.admin.delete(consentOf('ben'));
    expect((await browser.logIn(diary(), 'ben')).text).toContain('Allow diary');
  });

  it.each([
    ['Deny', { deny: '1' }, 302],
    ['no ticked scope', { approve: '1', scope: [] }, 302],
    ['a forged token', { approve: '1', csrf: 'forged' }, 400],
    ["another user's page", { approve: '1', user_name: 'ben' }, 400],
  ])('stores no consent and gives no code after %s', async (_, changes, status) => {
    const browser = visitor();
    await browser.logIn(diary(), 'cleo');
    const head = await stack.head();
    const answer = await browser.submit(changes);
    expect(answer.status).toBe(status);
    if (status === 302) expect(sentBack(answer)).toMatchObject({ error: 'access_denied', state: 's1' });
    expect((await stack.admin.get(consentOf('cleo'))).status).toBe(404);
    expect(
      await stack.sql("select 1 from log.events e where position > $1 and e::text like '%.issued%'", [head]),
    ).toEqual([]);
  });

  it('ends a session at /logout, and when its user is deleted', async () => {
    const browser = visitor();
    await browser.logIn(diary(), 'dora');
    const cookie = [...browser.cookies].map((pair) => pair.join('=')).join('; ');
    const server = stack.anonymous.at(stack.oauthUrl);
    const logOut = (then) => server.post('/logout', new URLSearchParams({ then }), { cookie });
    expect(await logOut('https://evil.example/')).toMatchObject({
      status: 200,
      headers: { 'set-cookie': [expect.stringMatching(/^__Host-postern-session=;/)] },
    });
    expect((await logOut(`${stack.url}/console/`)).headers.location).toBe(`${stack.url}/console/`);
    expect((await server.get('/logout')).status).toBe(405);

    await stack.admin.delete('/apis/user.openshift.io/v1/users/dora');
    expect((await browser.open(diary())).text).toContain('Log in with');
  });

  it('shows a token only to the browser that asked for it, and only once', async () => {
    const [own, other] = [visitor(), visitor()];
    await own.open('/oauth/token/request');
    await own.logIn(own.url.href, 'ana');
    const form = own.last;
    await other.open(own.url.href);
    expect((await other.submit()).status).toBe(400);

    const [token] = /sha256~[\w-]{43}/.exec((await own.submit()).text);
    own.last = form;
    expect((await own.submit()).status).toBe(400);
    expect((await stack.as(token).get('/apis/user.openshift.io/v1/users/~')).status).toBe(200);
  });
}
