import { eventually } from '@postern/testing';
import {
  as,
  CHALLENGING,
  configure,
  craftToken,
  HTPASSWD,
  ME,
  nameOf,
  OAUTH_API,
  oauthOf,
  passwordOf,
  registerClient,
  sentBack,
  statusWith,
} from '../support/requests.js';

const ALL = `${OAUTH_API}/oauthaccesstokens`;
const OWN = `${OAUTH_API}/useroauthaccesstokens`;

export function accessTokens(stack) {
  const oauth = oauthOf(stack);
  const login = (user) => stack.login(user, passwordOf(user));
  const implicit = async (client_id, extra = {}) =>
    sentBack(await oauth.authorize({ client_id, response_type: 'token', ...extra }, as('ana')));
  const names = ({ body }) => body.items.map(({ metadata }) => metadata.name);

  it("lets people list and revoke their own tokens, and an administrator anyone's", async () => {
    const [laptop, phone, ben] = [await login('emil'), await login('emil'), await login('ben')];
    expect(names(await laptop.get(OWN))).toEqual([nameOf(laptop.token), nameOf(phone.token)].sort());
    expect((await laptop.get(ALL)).status).toBe(403);
    expect((await ben.get(`${OWN}/${nameOf(phone.token)}`)).status).toBe(404);
    expect((await ben.delete(`${OWN}/${nameOf(phone.token)}`)).status).toBe(404);

    expect((await laptop.delete(`${OWN}/${nameOf(phone.token)}`)).status).toBe(200);
    expect([await statusWith(stack, laptop.token), await statusWith(stack, phone.token)]).toEqual([200, 401]);
    await stack.admin.delete(`${ALL}?fieldSelector=userName%3Demil`);
    expect([await statusWith(stack, laptop.token), await statusWith(stack, ben.token)]).toEqual([401, 200]);
  });

  it('logs out with a user:info token', async () => {
    const { access_token: token } = await implicit(CHALLENGING, { scope: 'user:info' });
    expect((await stack.as(token).delete(`${ALL}/${nameOf(token)}`)).status).toBe(200);
    expect(await statusWith(stack, token)).toBe(401);
  });

  it("does not take a token's name, its bare secret or a code for a token", async () => {
    const { token } = await login('ana');
    const code = await oauth.code({ client_id: CHALLENGING }, as('ana'));
    for (const wrong of [nameOf(token), token.slice('sha256~'.length), code])
      expect(await statusWith(stack, wrong)).toBe(401);
  });

  it("is good for the API's audience alone", async () => {
    const { token } = await login('ana');
    const review = async (audiences) =>
      (
        await stack.admin.create('/apis/authentication.k8s.io/v1/tokenreviews', {
          spec: { token, audiences },
        })
      ).status;
    expect(await review([stack.url])).toMatchObject({ authenticated: true, audiences: [stack.url] });
    expect((await review(['vault'])).authenticated).toBeFalsy();
  });

  it("revokes a deleted user's token immediately and permanently", async () => {
    const before = await login('emil');
    const { uid } = (await before.get(ME)).body.metadata;
    await stack.admin.delete('/apis/user.openshift.io/v1/users/emil');
    expect(await statusWith(stack, before.token)).toBe(401);
    expect((await (await login('emil')).get(ME)).body.metadata.uid).not.toBe(uid);
    expect(await statusWith(stack, before.token)).toBe(401);
    await eventually(async () => (await stack.admin.get(`${ALL}/${nameOf(before.token)}`)).status === 404);
  });

  it.each([
    [{ clientName: 'ghost' }, 'clientName'],
    [{ inactivityTimeoutSeconds: 2 ** 50 }, 'inactivityTimeoutSeconds'],
    [{ scopes: ['user:info', 'admin'] }, 'scopes[1]'],
    [{ clientName: 'system:serviceaccount:default:default' }, 'scopes[0]'],
  ])('refuses to create a token with %j', async (fields, field) => {
    const { answer } = await craftToken(stack, 'oauthaccesstokens', 'ana', fields);
    expect(answer).toMatchObject({ status: 422, body: { details: { causes: [{ field }] } } });
  });

  it("warns of a token whose UID is not its user's, and does not accept it", async () => {
    const { answer, token } = await craftToken(stack, 'oauthaccesstokens', 'ana', { userUID: 'another' });
    expect(answer.headers.warning).toContain('grants nothing');
    expect(await statusWith(stack, token)).toBe(401);
    expect((await oauth.get(`/oauth/info?code=${token}`)).body.error).toBe('invalid_grant');
  });

  it("takes lifetimes from the client, and else from the cluster's configuration", async () => {
    await configure(stack, {
      tokenConfig: { accessTokenMaxAgeSeconds: 3600, accessTokenInactivityTimeout: '5m' },
    });
    await registerClient(stack, 'brief', {
      accessTokenMaxAgeSeconds: 900,
      accessTokenInactivityTimeoutSeconds: 600,
    });
    await registerClient(stack, 'endless', {
      accessTokenMaxAgeSeconds: 0,
      accessTokenInactivityTimeoutSeconds: 0,
    });
    const lifetimes = async (client) => {
      const { access_token, expires_in } = await implicit(client);
      const { body } = await stack.admin.get(`${ALL}/${nameOf(access_token)}`);
      return [
        expires_in,
        body.expiresIn,
        body.inactivityTimeoutSeconds,
        await statusWith(stack, access_token),
      ];
    };
    expect(await lifetimes(CHALLENGING)).toEqual(['3600', 3600, 300, 200]);
    expect(await lifetimes('brief')).toEqual(['900', 900, 600, 200]);
    expect(await lifetimes('endless')).toEqual([undefined, undefined, undefined, 200]);
    await configure(stack, { tokenConfig: null });
  });

  it('refuses expired and idle tokens, and then deletes them and expired codes', async () => {
    const crafted = await Promise.all([
      craftToken(stack, 'oauthaccesstokens', 'ana', { expiresIn: 1 }),
      craftToken(stack, 'oauthaccesstokens', 'ana', { inactivityTimeoutSeconds: 1 }),
      craftToken(stack, 'oauthauthorizetokens', 'ana', { expiresIn: 1 }),
    ]);
    for (const { token, answer } of crafted) {
      await eventually(() => Date.now() > Date.parse(answer.body.metadata.creationTimestamp) + 1000);
      expect(await statusWith(stack, token)).toBe(401);
    }
    for (const { path } of crafted)
      await eventually(async () => (await stack.admin.get(path)).status === 404);
  });

  it("revokes kubeadmin's tokens with its Secret", async () => {
    const admin = await stack.login('kubeadmin', stack.kubeadminPassword);
    expect((await admin.get(ME)).body).toMatchObject({
      metadata: { name: 'kube:admin' },
      groups: expect.arrayContaining(['system:cluster-admins', 'system:authenticated:oauth']),
    });
    expect((await admin.delete('/api/v1/namespaces/kube-system/secrets/kubeadmin')).status).toBe(200);
    expect(await statusWith(stack, admin.token)).toBe(401);
    expect((await oauth.get(`/oauth/info?code=${admin.token}`)).status).toBe(400);
  });

  it.each([
    ['a missing mapping', { mappingMethod: 'lookup' }, 401, 'Ask an administrator to create a user'],
    ['a broken provider', { htpasswd: { fileData: { name: 'missing' } } }, 500, 'Try again in a moment'],
  ])('tells a challenging client of %s, without another challenge', async (_, fault, status, advice) => {
    await configure(stack, { identityProviders: [{ ...HTPASSWD, name: 'faulty', ...fault }] });
    const answer = await oauth.authorize({ client_id: CHALLENGING }, { 'x-csrf-token': '1', ...as('ana') });
    expect(answer).toMatchObject({ status, text: expect.stringContaining(advice) });
    expect(answer.headers['www-authenticate']).toBeUndefined();
  });

  it('points a challenging client to the token page when no provider takes passwords', async () => {
    await configure(stack, { identityProviders: [] });
    const page = `${stack.oauthUrl}/oauth/token/request`;
    const answer = await oauth.authorize({ client_id: CHALLENGING }, { 'x-csrf-token': '1' });
    expect(answer).toMatchObject({
      status: 401,
      text: expect.stringContaining(page),
      headers: { link: `<${page}>; rel="related"` },
    });
    expect(answer.headers['www-authenticate']).toBeUndefined();
  });
}
