import { eventually } from '@postern/testing';
import {
  as,
  basic,
  CHALLENGING,
  craftToken,
  nameOf,
  OAUTH_API,
  oauthOf,
  pkce,
  registerClient,
  statusWith,
} from '../support/requests.js';

export function tokenEndpoint(stack) {
  const oauth = oauthOf(stack);
  const shop = { client_id: 'shop', client_secret: 'a b+c:d' };
  const newCode = (extra = {}, user = 'ana') => oauth.code({ client_id: 'shop', ...extra }, as(user));
  let rival;

  beforeAll(async () => {
    await registerClient(stack, 'shop', { secret: shop.client_secret, additionalSecrets: ['older'] });
    rival = await registerClient(stack, 'rival');
  });

  it.each([
    ['in the form', shop, {}],
    ['as Basic credentials', {}, basic('shop', 'a+b%2Bc%3Ad')],
    ['from the additional ones', { ...shop, client_secret: 'older' }, {}],
  ])('takes a secret %s', async (_, fields, headers) => {
    const answer = await oauth.exchange({ ...fields, code: await newCode() }, headers);
    expect(answer.body).toEqual({
      access_token: expect.stringMatching(/^sha256~\w[\w-]{42}$/),
      token_type: 'Bearer',
      expires_in: 86_400,
      scope: 'user:full',
    });
    expect(await statusWith(stack, answer.body.access_token)).toBe(200);
  });

  it('refuses each invalid request, and keeps the code for its owner', async () => {
    const { verifier, challenge } = pkce();
    const right = { ...shop, code: await newCode(challenge), code_verifier: verifier };
    const faults = [
      [{ client_secret: 'wrong' }, 'unauthorized_client'],
      [{ client_secret: '' }, 'unauthorized_client'],
      [{ client_id: 'ghost' }, 'unauthorized_client'],
      [{ code: 'sha256~unknown' }, 'unauthorized_client'],
      [rival, 'invalid_grant'],
      [{ code: '' }, 'invalid_grant'],
      [{ code_verifier: pkce().verifier }, 'invalid_grant'],
      [{ code_verifier: '' }, 'invalid_request'],
      [{ redirect_uri: 'https://shop.example.org/cb/other' }, 'invalid_request'],
      [{ grant_type: 'refresh_token' }, 'invalid_grant'],
      [{ grant_type: 'password' }, 'access_denied'],
      [{ grant_type: 'client_credentials' }, 'access_denied'],
      [{ grant_type: 'device' }, 'unsupported_grant_type'],
    ];
    for (const [fault, error] of faults) {
      expect({ fault, ...(await oauth.exchange({ ...right, ...fault })) }).toMatchObject({
        fault,
        status: 400,
        body: { error },
        headers: { 'access-control-allow-origin': '*' },
      });
    }
    const { client_secret, ...withoutSecret } = right;
    expect((await oauth.exchange(withoutSecret)).body.error).toBe('invalid_request');
    expect((await oauth.exchange(right)).status).toBe(200);
  });

  it('takes a plain challenge, and keeps it and the code out of the log', async () => {
    const { verifier } = pkce();
    const code = await newCode({ code_challenge: verifier });
    const { body } = await oauth.exchange({ ...shop, code, code_verifier: verifier });
    const log = JSON.stringify(await stack.sql('select e::text from log.events e'));
    expect(log).toContain(nameOf(body.access_token));
    for (const secret of [verifier, code, body.access_token, shop.client_secret])
      expect(log).not.toContain(secret);
  });

  it('refuses a verifier for a code that was requested without a challenge', async () => {
    const answer = await oauth.exchange({ ...shop, code: await newCode(), code_verifier: pkce().verifier });
    expect(answer.body.error).toBe('invalid_grant');
  });

  it('revokes the token of a code that its client replays', async () => {
    const code = await newCode();
    const token = (await oauth.exchange({ ...shop, code })).body.access_token;
    expect((await oauth.exchange({ ...rival, code })).status).toBe(400);
    expect(await statusWith(stack, token)).toBe(200);
    expect((await oauth.exchange({ ...shop, code })).status).toBe(400);
    expect(await statusWith(stack, token)).toBe(401);
  });

  it('refuses the code of a user who has since been deleted', async () => {
    const code = await newCode({}, 'finn');
    await stack.admin.delete('/apis/user.openshift.io/v1/users/finn');
    expect((await oauth.exchange({ ...shop, code })).status).toBe(400);
  });

  it('refuses an expired code', async () => {
    const { token: code, answer } = await craftToken(stack, 'oauthauthorizetokens', 'ana', { expiresIn: 1 });
    await eventually(() => Date.now() > Date.parse(answer.body.metadata.creationTimestamp) + 1000);
    expect((await oauth.exchange({ client_id: CHALLENGING, code })).status).toBe(400);
  });

  it('takes only a form that is posted and small', async () => {
    const server = stack.anonymous.at(stack.oauthUrl);
    expect((await server.get('/oauth/token?grant_type=authorization_code')).status).toBe(405);
    expect((await server.post('/oauth/token', { grant_type: 'authorization_code' })).status).toBe(400);
    expect((await server.post('/oauth/token', '{')).status).toBe(400);
    expect((await server.post('/oauth/token', 'x', { 'content-type': 'image/png' })).status).toBe(415);
    expect((await oauth.exchange({ code: 'x'.repeat(70_000) })).status).toBe(413);
  });

  it('describes a token at /oauth/info until it is revoked', async () => {
    const token = (await oauth.exchange({ ...shop, code: await newCode({ scope: 'user:info' }) })).body
      .access_token;
    const info = () => oauth.get('/oauth/info', { authorization: `Bearer ${token}` });
    expect((await info()).body).toEqual({
      client_id: 'shop',
      access_token: token,
      token_type: 'Bearer',
      expires_in: expect.any(Number),
      scope: 'user:info',
    });
    await stack.admin.delete(`${OAUTH_API}/oauthaccesstokens/${nameOf(token)}`);
    expect(await info()).toMatchObject({ status: 400, body: { error: 'invalid_request' } });
  });
}
