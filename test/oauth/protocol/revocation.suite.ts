import { consent, formLogin, loginRevocations, patch, remove, USER_API } from '../support/people.js';
import {
  as,
  authorizePath,
  configure,
  craftToken,
  HTPASSWD,
  nameOf,
  OAUTH_API,
} from '../support/requests.js';
import { oauthOf, passwordOf, registerClient, sentBack } from '../support/requests.js';

const SCOPES = ['user:info', 'user:check-access'];
const CLIENT = `${OAUTH_API}/oauthclients/ledger`;
const CALLBACK = 'https://ledger.example.org/cb';
const LABELLED = { metadata: { labels: { touched: 'yes' } } };

export function revocation(stack) {
  const oauth = oauthOf(stack);
  const server = () => stack.anonymous.at(stack.oauthUrl);
  const request = { client_id: 'ledger', scope: SCOPES.join(' ') };
  const newCode = () => oauth.code(request, as('gus'));
  const redeem = (code) =>
    oauth.exchange({ client_id: 'ledger', client_secret: 'ledger-secret', redirect_uri: CALLBACK, code });
  const register = () => registerClient(stack, 'ledger', { grantMethod: 'prompt' });
  const agree = () => consent.give(stack, 'gus', 'ledger', SCOPES);
  const CONSENT = consent.path('gus', 'ledger');
  const codePath = (code) => `${OAUTH_API}/oauthauthorizetokens/${nameOf(code)}`;
  const LOGIN_REVOCATIONS = loginRevocations(stack, 'gus');

  async function touchAll() {
    const paths = [`${USER_API}/users/gus`, `${USER_API}/identities/htpasswd:gus`, CLIENT, CONSENT];
    const labels = { touched: String(await stack.head()) };
    for (const path of paths) await patch(stack, path, { metadata: { labels } });
    await configure(stack, { identityProviders: [{ ...HTPASSWD, name: 'other' }, HTPASSWD] });
    await configure(stack, { identityProviders: [HTPASSWD] });
  }

  beforeAll(async () => {
    await configure(stack, { identityProviders: [HTPASSWD] });
    await stack.login('gus', passwordOf('gus'));
    await register();
  });

  beforeEach(async () => {
    await stack.admin.delete(CONSENT);
    await agree();
  });

  describe('a pending code', () => {
    it.each([
      ...LOGIN_REVOCATIONS,
      { what: 'the consent is deleted', revoke: () => remove(stack, CONSENT), restore: agree },
      {
        what: 'the consent is narrowed',
        revoke: () => patch(stack, CONSENT, { scopes: ['user:info'] }),
        restore: () => patch(stack, CONSENT, { scopes: SCOPES }),
      },
      { what: 'the client is deleted', revoke: () => remove(stack, CLIENT), restore: register },
    ])('is refused once $what, and when that is undone', async ({ revoke, restore }) => {
      const code = await newCode();
      expect(code).toMatch(/^sha256~/);
      await revoke();
      expect((await redeem(code)).status).toBe(400);
      await restore();
      expect((await redeem(code)).status).toBe(400);
    });

    it('is refused once it is deleted', async () => {
      const code = await newCode();
      await remove(stack, codePath(code));
      expect((await redeem(code)).status).toBe(400);
    });

    it('is refused while its redirect URI is not registered', async () => {
      const code = await newCode();
      await patch(stack, CLIENT, { redirectURIs: [`${CALLBACK}/other`] });
      expect((await redeem(code)).body.error_description).toBe('redirect_uri is no longer registered');
      await patch(stack, CLIENT, { redirectURIs: [CALLBACK] });
    });

    it('is not revived by an update', async () => {
      const code = await newCode();
      await remove(stack, CONSENT);
      await agree();
      await patch(stack, codePath(code), { metadata: { ...LABELLED.metadata, annotations: null } });
      expect((await redeem(code)).body.error_description).toBe('the consent has been revoked');
    });

    it('outlives changes that revoke nothing', async () => {
      const code = await newCode();
      await touchAll();
      await patch(stack, codePath(code), LABELLED);
      expect((await redeem(code)).status).toBe(200);
    });

    it('is refused after any change to its user if it names no identity', async () => {
      const fields = { clientName: 'ledger', redirectURI: CALLBACK, scopes: SCOPES, expiresIn: 300 };
      const craft = async () => (await craftToken(stack, 'oauthauthorizetokens', 'gus', fields)).token;
      const [first, second] = [await craft(), await craft()];
      expect((await redeem(first)).status).toBe(200);
      await touchAll();
      expect((await redeem(second)).body.error_description).toBe('the login has been revoked');
    });
  });

  describe('a saved session cookie', () => {
    const logIn = (headers?) => formLogin(server(), 'gus', passwordOf('gus'), headers);
    async function outcomeOf(browser) {
      const answer = await server().get(authorizePath({ ...request, idp: 'htpasswd' }), browser);
      if (answer.headers.location?.includes('/login/htpasswd?') || answer.status === 400) return 'no login';
      return sentBack(answer).code ? 'a code' : answer.headers.location;
    }

    it.each(LOGIN_REVOCATIONS)(
      'is of no use once $what, or when that is undone',
      async ({ revoke, restore }) => {
        const browser = await logIn();
        await revoke();
        expect(await outcomeOf(browser)).toBe('no login');
        await restore();
        expect(await outcomeOf(browser)).toBe('no login');
      },
    );

    it.each([
      ['logout', (browser) => server().post('/logout', new URLSearchParams(), browser)],
      ['its authorization', (browser) => oauth.authorize(request, browser)],
      ['a refused authorization', (browser) => oauth.authorize({ ...request, scope: 'none' }, browser)],
      ['another login in that browser', logIn],
      [
        'five minutes',
        () => stack.sql("update oauth_server.sessions set expires_at = expires_at - interval '5 minutes'"),
      ],
    ])('is of no use after %s', async (_, end) => {
      const browser = await logIn();
      await end(browser);
      expect(await outcomeOf(browser)).toBe('no login');
    });

    it('outlives changes that revoke nothing, and is not stored', async () => {
      const browser = await logIn();
      await touchAll();
      const [, secret] = /__Host-postern-session=([\w-]{43})/.exec(browser.cookie);
      expect(JSON.stringify(await stack.sql('select * from oauth_server.sessions'))).not.toContain(secret);
      expect(await outcomeOf(browser)).toBe('a code');
    });
  });
}
