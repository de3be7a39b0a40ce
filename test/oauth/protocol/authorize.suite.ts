import { eventually } from '@postern/testing';
import {
  as,
  basic,
  CHALLENGING,
  logLines,
  ME,
  oauthOf,
  pkce,
  registerClient,
  sentBack,
} from '../support/requests.js';

export function authorizationEndpoint(stack) {
  const oauth = oauthOf(stack);
  const CALLBACK = 'https://notes.example.org/cb';

  beforeAll(async () => {
    await registerClient(stack, 'notes', {
      scopeRestrictions: [{ literals: ['user:info', 'user:check-access'] }],
    });
    await registerClient(stack, 'two-homes', {
      redirectURIs: ['https://a.example.org', 'https://b.example.org'],
    });
    await registerClient(stack, 'homeless', { redirectURIs: [] });
  });

  it('is published alike by the API and by the OAuth server', async () => {
    const path = '/.well-known/oauth-authorization-server';
    const { body } = await stack.anonymous.get(path);
    expect(body).toEqual({
      issuer: stack.oauthUrl,
      authorization_endpoint: `${stack.oauthUrl}/oauth/authorize`,
      token_endpoint: `${stack.oauthUrl}/oauth/token`,
      scopes_supported: [
        'user:check-access',
        'user:full',
        'user:info',
        'user:list-projects',
        'user:list-scoped-projects',
      ],
      response_types_supported: ['code', 'token'],
      grant_types_supported: ['authorization_code', 'implicit'],
      code_challenge_methods_supported: ['plain', 'S256'],
    });
    expect((await oauth.get(path)).body).toEqual(body);
  });

  it("sends a token request on the API's host to the OAuth server", async () => {
    expect(await stack.anonymous.get('/oauth/token/request')).toMatchObject({
      status: 302,
      headers: { location: `${stack.oauthUrl}/oauth/token/request` },
    });
  });

  it.each(['/livez', '/readyz'])('answers %s', async (path) => {
    expect(await oauth.get(path)).toMatchObject({ status: 200, text: 'ok' });
  });

  it('challenges only a request with X-CSRF-Token', async () => {
    const challenged = await oauth.authorize({ client_id: CHALLENGING }, { 'x-csrf-token': '1' });
    expect(challenged).toMatchObject({
      status: 401,
      headers: { 'www-authenticate': 'Basic realm="openshift"' },
    });
    for (const headers of [{}, { 'x-csrf-token': '' }]) {
      const refused = await oauth.authorize({ client_id: CHALLENGING }, headers);
      expect(refused).toMatchObject({
        status: 401,
        headers: { warning: expect.stringContaining('X-CSRF-Token') },
      });
      expect(refused.headers['www-authenticate']).toBeUndefined();
    }
  });

  it('answers an unknown user as it does a wrong password, and audits both', async () => {
    const [known, unknown] = await Promise.all(
      ['ben', 'nobody'].map(async (user) => {
        const credentials = { 'x-csrf-token': '1', ...basic(user, 'a wrong guess') };
        const answer = await oauth.authorize({ client_id: CHALLENGING }, credentials);
        return { ...answer, headers: { ...answer.headers, date: '' } };
      }),
    );
    expect(known.status).toBe(401);
    expect(unknown).toEqual(known);
    await eventually(() =>
      expect(
        logLines(stack, ({ audit, username }) => audit === 'login-failed' && username === 'nobody'),
      ).toMatchObject([
        {
          address: expect.stringContaining('127.0.0.1'),
          providers: ['kube:admin', 'htpasswd'],
          reason: 'denied',
        },
      ]),
    );
    expect(stack.logs).not.toContain('a wrong guess');
  });

  it('does not let a forged X-Forwarded-For evade the throttle', async () => {
    const statuses = [];
    for (let guess = 0; guess < 11; guess++) {
      const headers = { ...basic('zoe', 'wrong'), 'x-forwarded-for': `192.0.2.${guess}` };
      statuses.push((await oauth.authorize({ client_id: CHALLENGING }, headers)).status);
    }
    expect(statuses).toEqual([...Array(10).fill(401), 429]);
  });

  it('gives a token in the fragment of the implicit flow', async () => {
    const request = { client_id: 'notes', response_type: 'token', scope: 'user:info', state: 'a b&c' };
    const answer = await oauth.authorize(request, as('ana'));
    expect(answer.headers['cache-control']).toBe('no-store');
    expect(answer.headers.location).toMatch(
      /^https:\/\/notes\.example\.org\/cb#access_token=sha256~[\w-]{43}&expires_in=86400&scope=user%3Ainfo&state=a\+b%26c&token_type=Bearer$/,
    );
    const ana = stack.as(sentBack(answer).access_token);
    expect((await ana.get(ME)).body.metadata.name).toBe('ana');
    expect((await ana.get('/apis/project.openshift.io/v1/projects')).status).toBe(403);
  });

  it("keeps a redirect URI's path and query", async () => {
    const redirect_uri = `${CALLBACK}/deeper?tab=2&code=planted`;
    const answer = await oauth.authorize({ client_id: 'notes', scope: 'user:info', redirect_uri }, as('ana'));
    expect(answer.headers.location).toMatch(
      /^https:\/\/notes\.example\.org\/cb\/deeper\?code=sha256~[\w-]{43}&tab=2$/,
    );
  });

  it.each([
    ['an unknown client', { client_id: 'ghost' }, 'unauthorized_client'],
    ['no client', {}, 'unauthorized_client'],
    ['a client without redirect URIs', { client_id: 'homeless' }, 'unauthorized_client'],
    [
      'a foreign redirect URI',
      { client_id: 'notes', redirect_uri: 'https://evil.example/cb' },
      'invalid_request',
    ],
    ['no redirect URI among several', { client_id: 'two-homes' }, 'invalid_request'],
  ])('refuses %s without a redirect', async (_, request, error) => {
    const answer = await oauth.authorize(request, as('ana'));
    expect(answer).toMatchObject({ status: 400, body: { error } });
    expect(answer.headers.location).toBeUndefined();
  });

  it.each([
    [{ response_type: 'id_token' }, 'unsupported_response_type'],
    [{ code_challenge: 'short' }, 'invalid_request'],
    [{ ...pkce().challenge, code_challenge_method: 'S512' }, 'invalid_request'],
    [{ scope: 'user:everything' }, 'invalid_scope'],
    [{ scope: 'user:info role:admin:shop' }, 'access_denied'],
    [{ scope: '' }, 'access_denied'],
    [{ error: 'access_denied' }, 'access_denied'],
  ])('sends %j back as %s, with the state', async (fault, error) => {
    const answer = await oauth.authorize(
      { client_id: 'notes', scope: 'user:info', state: 's1', ...fault },
      as('ana'),
    );
    expect(answer.headers.location.startsWith(`${CALLBACK}?`)).toBe(true);
    expect(sentBack(answer)).toEqual({ error, error_description: expect.any(String), state: 's1' });
  });

  it('refuses a parameter that is given twice', async () => {
    const answer = await oauth.get(
      `/oauth/authorize?client_id=notes&redirect_uri=${CALLBACK}&redirect_uri=x`,
    );
    expect(answer.body).toEqual({
      error: 'invalid_request',
      error_description: 'redirect_uri is given more than once',
    });
  });

  it('requires PKCE of a client without a secret', async () => {
    const request = { client_id: 'openshift-cli-client', redirect_uri: 'http://127.0.0.1:5599/callback' };
    expect(sentBack(await oauth.authorize(request, as('ana'))).error).toBe('invalid_request');
    const { verifier, challenge } = pkce();
    const code = await oauth.code({ ...request, ...challenge }, as('ana'));
    expect((await oauth.exchange({ ...request, code, code_verifier: verifier })).status).toBe(200);
  });
}
