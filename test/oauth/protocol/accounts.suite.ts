import { eventually } from '@postern/testing';
import { FormFiller } from '../support/form-filler.js';
import { as, authorizePath, basic, logLines, oauthOf, sentBack } from '../support/requests.js';

const PREFIX = 'serviceaccounts.openshift.io';
const ACCOUNTS = '/api/v1/namespaces/docs/serviceaccounts';
const ROUTES = '/apis/route.openshift.io/v1/namespaces/docs/routes';
const CALLBACK = 'https://wiki.example.org/oauth/callback';
const reference = (name) =>
  JSON.stringify({ kind: 'OAuthRedirectReference', apiVersion: 'v1', reference: { kind: 'Route', name } });

export function accountsAsClients(stack) {
  const oauth = oauthOf(stack);
  const idOf = (name) => `system:serviceaccount:docs:${name}`;
  const request = (name, extra = {}) => ({
    client_id: idOf(name),
    redirect_uri: CALLBACK,
    scope: 'user:info',
    ...extra,
  });
  const STATIC = { [`${PREFIX}/oauth-redirecturi.first`]: 'https://wiki.example.org' };
  const createAccount = (name, annotations) =>
    stack.admin.post(ACCOUNTS, { metadata: { name, annotations } });
  const createRoute = (name) =>
    stack.admin.create(ROUTES, {
      metadata: { name },
      spec: { host: 'wiki.example.org', to: { name }, tls: { termination: 'edge' } },
    });
  const requestToken = async (name, spec = {}) =>
    (await stack.admin.create(`${ACCOUNTS}/${name}/token`, { spec })).status.token;

  async function consentedCode(name) {
    const browser = new FormFiller(stack.anonymous.at(stack.oauthUrl));
    expect((await browser.logIn(authorizePath(request(name)), 'ana')).text).toContain(`Allow ${name}`);
    return sentBack(await browser.submit({ approve: '1' })).code;
  }

  beforeAll(async () => {
    await stack.admin.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'docs' } });
    await createRoute('wiki');
    await createAccount('wiki', { [`${PREFIX}/oauth-redirectreference.first`]: reference('wiki') });
  });

  it("gives a code after consent, for any of the account's own tokens and nothing else", async () => {
    const redeem = (code, client_secret) => oauth.exchange({ ...request('wiki'), code, client_secret });
    const code = await consentedCode('wiki');
    for (const wrong of ['', 'wrong', await requestToken('default')])
      expect((await redeem(code, wrong)).body.error).toBe('unauthorized_client');

    const { items } = (await stack.admin.get('/api/v1/namespaces/docs/secrets')).body;
    const secret = items.find(({ metadata }) => metadata.name.startsWith('wiki-token-'));
    const stored = atob(secret.data.token);
    expect((await redeem(code, stored)).body.scope).toBe('user:info');

    const next = () => oauth.code(request('wiki'), as('ana'));
    const credentials = basic(
      encodeURIComponent(idOf('wiki')),
      await requestToken('wiki', { audiences: ['other'] }),
    );
    expect((await oauth.exchange({ code: await next(), redirect_uri: CALLBACK }, credentials)).status).toBe(
      200,
    );

    await stack.admin.delete(`/api/v1/namespaces/docs/secrets/${secret.metadata.name}`);
    expect((await redeem(await next(), stored)).body.error).toBe('unauthorized_client');
  });

  it.each(['docs.example.org', 'wiki.example.org.example.net'])(
    'refuses a redirect to %s, and logs what is allowed',
    async (host) => {
      const redirect_uri = `https://${host}/oauth/callback`;
      const answer = await oauth.authorize(request('wiki', { redirect_uri }), as('ana'));
      expect([answer.status, answer.headers.location]).toEqual([400, undefined]);
      await eventually(() =>
        expect(logLines(stack, ({ asked }) => asked === redirect_uri)).toMatchObject([
          { allowed: ['https://wiki.example.org'] },
        ]),
      );
    },
  );

  it.each([
    ['user:info user:check-access role:admin:docs role:edit:docs:!', undefined],
    ['', 'access_denied'],
    ['user:full', 'access_denied'],
    ['role:view:default', 'access_denied'],
    ['role:view:*', 'access_denied'],
  ])('answers the scopes %j with the error %s', async (scope, error) => {
    const answer = await oauth.authorize(request('wiki', { scope }), as('ben'));
    expect(sentBack(answer).error).toBe(error);
    expect(answer.headers.location).toContain(error ? CALLBACK : '/oauth/authorize/approve?');
  });

  it('challenges only for an account that wants it', async () => {
    await createAccount('cli', { ...STATIC, [`${PREFIX}/oauth-want-challenges`]: 'true' });
    const headers = { 'x-csrf-token': '1' };
    expect((await oauth.authorize(request('cli'), headers)).headers['www-authenticate']).toMatch(/^Basic/);
    expect((await oauth.authorize(request('wiki'), headers)).text).toContain('Log in with');
  });

  it('says that the account has no usable redirect URI once its Route is deleted', async () => {
    await createRoute('fleeting');
    await createAccount('fleeting', { [`${PREFIX}/oauth-redirectreference.a`]: reference('fleeting') });
    expect((await oauth.authorize(request('fleeting'), as('ana'))).status).toBe(302);
    await stack.admin.delete(`${ROUTES}/fleeting`);
    expect(await oauth.authorize(request('fleeting'), as('ana'))).toMatchObject({
      status: 400,
      body: { error_description: expect.stringMatching(/has no usable redirect URI.*no Route "fleeting"/) },
    });
  });

  it('warns of an unusable annotation when it is applied, and names it in the error', async () => {
    const annotation = `${PREFIX}/oauth-redirectreference.first`;
    const applied = await createAccount('broken', { [annotation]: '{"kind":' });
    expect(applied).toMatchObject({ status: 201, headers: { warning: expect.stringContaining(annotation) } });
    expect((await oauth.authorize(request('broken'))).body.error_description).toContain(annotation);
  });

  it('asks for consent again when an account is created again', async () => {
    await createAccount('phoenix', STATIC);
    await consentedCode('phoenix');
    await stack.admin.delete(`${ACCOUNTS}/phoenix`);
    expect((await oauth.authorize(request('phoenix'))).body.error).toBe('unauthorized_client');
    await createAccount('phoenix', STATIC);
    expect(await consentedCode('phoenix')).toMatch(/^sha256~/);
  });
}
