import { Agent } from 'node:https';
import { Client, eventually } from '@postern/testing';
import { FormFiller } from '../oauth/support/form-filler.js';
import { consent, formLogin } from '../oauth/support/people.js';
import {
  as,
  authorizePath,
  basic,
  CHALLENGING,
  craftToken,
  logLines,
  OAUTH_API,
} from '../oauth/support/requests.js';
import { oauthOf, passwordOf, passwordsOf, registerClient, sentBack } from '../oauth/support/requests.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const roles = (count, prefix = 'r') => times(count, (index) => `role:${prefix}${index}:*`);

export function loginCosts(stack) {
  const oauth = oauthOf(stack);
  const server = () => stack.anonymous.at(stack.oauthUrl);
  const rowsOf = async (table) =>
    (await stack.sql(`select from oauth_server.${table} where user_name = 'lena'`)).length;
  const LONGEST = 'é'.repeat(512);

  beforeAll(async () => {
    await stack.htpasswd({ ...passwordsOf('lena', 'milo'), nils: LONGEST });
    await stack.login('lena', passwordOf('lena'));
    await stack.login('milo', passwordOf('milo'));
  });

  it('refuses a long password or name before any provider sees it', async () => {
    const checks = () => logLines(stack, ({ msg }) => msg === 'a login was denied').length;
    const before = checks();
    const browser = new FormFiller(server());
    const page = await browser.logIn(
      authorizePath({ client_id: 'postern-console', response_type: 'token' }),
      'lena',
      'x'.repeat(60_000),
    );
    expect(page.text).toContain('may have at most 1024 bytes');
    for (const credentials of [basic('nils', `${LONGEST}x`), basic(`${LONGEST}x`, 'x')])
      expect(await oauth.authorize({ client_id: CHALLENGING }, credentials)).toMatchObject({
        status: 401,
        text: expect.stringContaining('may have at most 1024 bytes'),
      });
    await eventually(
      () => logLines(stack, ({ audit, reason }) => audit && reason === 'access_denied').length >= 3,
    );
    expect(checks()).toBe(before);
    expect((await oauth.authorize({ client_id: CHALLENGING }, basic('nils', LONGEST))).status).toBe(302);
  });

  it('refuses a long password in a test of a provider, without quoting it', async () => {
    const spec = { provider: 'htpasswd', username: 'lena', password: 'x'.repeat(60_000) };
    const { status, text } = await stack.admin.post('/apis/postern.io/v1/identityproviderreviews', { spec });
    expect([status, text.includes('spec.password: Too long'), text.includes('xxx')]).toEqual([
      422,
      true,
      false,
    ]);
  });

  it('refuses too many cookies', async () => {
    const cookie = times(3_000, (index) => `c${index}=x`).join('; ');
    const outcome = await oauth.get('/login', { cookie }).catch((error) => ({ status: error.code }));
    // Fastify closes the connection right after it writes the 431, which may be lost then.
    expect([431, 'ECONNRESET']).toContain(outcome.status);
  });

  it.each([
    ['too many scopes', roles(101)],
    ['a long scope', [`role:${'r'.repeat(2_048)}:*`]],
  ])('refuses %s, in a flow and through the API', async (_, scopes) => {
    const answer = await oauth.authorize({ client_id: CHALLENGING, scope: scopes.join(' ') });
    expect(sentBack(answer).error).toBe('invalid_scope');
    expect((await craftToken(stack, 'oauthaccesstokens', 'lena', { scopes })).answer.status).toBe(422);
  });

  it.each([
    ['redirectURIs', times(1_001, (index) => `https://example.org/${index}`)],
    ['additionalSecrets', times(101, String)],
    ['scopeRestrictions', [{ literals: roles(2_001) }]],
  ])('refuses a client with too many %s', async (field, value) => {
    const client = { metadata: { name: 'wide' }, grantMethod: 'auto', [field]: value };
    const { status, body } = await stack.admin.post(`${OAUTH_API}/oauthclients`, client);
    expect([status, body.message]).toEqual([422, expect.stringContaining(`${field}: Too many`)]);
  });

  it('forgets the oldest scopes of a full consent', async () => {
    await registerClient(stack, 'greedy', { grantMethod: 'prompt' });
    await consent.give(stack, 'lena', 'greedy', roles(1_000));
    const browser = new FormFiller(server());
    await browser.logIn(authorizePath({ client_id: 'greedy', scope: 'role:r0:* user:info' }), 'lena');
    await browser.submit({ approve: '1' });
    const { body } = await stack.admin.get(consent.path('lena', 'greedy'));
    expect(body.scopes).toEqual([...roles(1_000).toSpliced(1, 1), 'user:info']);
  });

  it.each([
    ['sessions', 'id', 256, ', since', ', 0'],
    ['familiar_addresses', 'key', 100, '', ''],
  ])("keeps only a user's newest %s", async (table, key, max, column, value) => {
    await stack.sql(
      `insert into oauth_server.${table} (${key}, user_name, user_uid, expires_at${column})
       select n::text, 'lena', $1, now() + interval '1 minute'${value} from generate_series(1, 300) as n`,
      [(await stack.admin.get('/apis/user.openshift.io/v1/users/lena')).body.metadata.uid],
    );
    const browser = await formLogin(server(), 'lena', passwordOf('lena'));
    expect(await rowsOf(table)).toBe(max);
    expect((await oauth.authorize({ client_id: CHALLENGING }, browser)).status).toBe(302);
  });

  it('refuses a user more pending codes until one is redeemed, and nobody else', async () => {
    const authorize = (user) => oauth.authorize({ client_id: CHALLENGING }, as(user));
    const { code } = sentBack(await authorize('milo'));
    const userUID = (await stack.admin.get('/apis/user.openshift.io/v1/users/milo')).body.metadata.uid;
    const agent = new Agent({ keepAlive: true, maxSockets: 16 });
    const admin = new Client({ ...stack.admin.endpoint, agent }, stack.admin.credentials);
    const fields = {
      clientName: CHALLENGING,
      userName: 'milo',
      userUID,
      scopes: ['user:info'],
      expiresIn: 300,
    };
    await Promise.all(
      times(999, (index) =>
        admin.create(`${OAUTH_API}/oauthauthorizetokens`, {
          metadata: { name: `sha256~${String(index).padStart(43, '0')}` },
          redirectURI: 'https://example.org',
          ...fields,
        }),
      ),
    ).finally(() => agent.destroy());
    expect(await authorize('milo')).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
    expect((await authorize('lena')).status).toBe(302);
    expect((await oauth.exchange({ client_id: CHALLENGING, code })).status).toBe(200);
    expect((await authorize('milo')).status).toBe(302);
  });
}
