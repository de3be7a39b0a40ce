import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { hash } from '@node-rs/bcrypt';
import { expectStatus } from '@postern/testing';
import { keptAlive } from './api.js';
import { startBaseline } from './baselines/process.js';
import { figure, report } from './report.js';
import { ratePerSecond, takingTurns } from './timing.js';
import { times } from './workload.js';

const CLIENT_ID = 'openshift-challenging-client';
const CALLERS = 8;
const PASSWORD = 'correct horse';
const PEOPLE = times(50, (i) => `person${i}`);

/** From the authorization request to the token, with PKCE, following redirects with their cookies. */
async function codeFlow(browser, { authorize, token, redirect_uri, scope }, person: string): Promise<string> {
  const code_verifier = randomBytes(32).toString('base64url');
  const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
  const query = {
    client_id: CLIENT_ID,
    response_type: 'code',
    redirect_uri,
    scope,
    code_challenge,
    code_challenge_method: 'S256',
  };
  const credentials = { authorization: `Basic ${btoa(`${person}:${PASSWORD}`)}`, 'x-csrf-token': '1' };
  const cookies: string[] = [];
  let url = new URL(`${authorize}?${new URLSearchParams(query)}`);
  while (!url.searchParams.has('code')) {
    assert.equal(url.searchParams.get('error'), null);
    const { headers } = expectStatus(
      await browser.get(url.href, { ...credentials, cookie: cookies.join('; ') }),
      302,
      303,
    );
    cookies.push(...(headers['set-cookie'] ?? []).map((cookie) => cookie.split(';')[0]));
    url = new URL(headers.location, url);
  }
  const code = url.searchParams.get('code');
  const form = { grant_type: 'authorization_code', client_id: CLIENT_ID, code, code_verifier, redirect_uri };
  const { access_token } = expectStatus(await browser.post(token, new URLSearchParams(form)), 200).body;
  assert.ok(access_token);
  return access_token;
}

/** Sets up HTPasswd with bcrypt at cost 4, and returns a function that logs the nth person in. */
export async function loginsAt(stack) {
  await stack.htpasswd(Object.fromEntries(PEOPLE.map((name) => [name, PASSWORD])));
  const browser = keptAlive(stack.anonymous);
  const endpoints = {
    authorize: `${stack.oauthUrl}/oauth/authorize`,
    token: `${stack.oauthUrl}/oauth/token`,
    redirect_uri: `${stack.oauthUrl}/oauth/token/implicit`,
    scope: 'user:full',
  };
  return (n: number) => codeFlow(browser, endpoints, PEOPLE[n % PEOPLE.length]);
}

export async function measureTokenIssue(stack) {
  const redirect_uri = 'https://app.example.org/callback';
  const client = { client_id: CLIENT_ID, redirect_uris: [redirect_uri] };
  const peer = await startBaseline('oidc-provider.ts', stack, {
    client,
    passwordHash: await hash(PASSWORD, 4),
  });
  const issuer = `https://localhost:${peer.port}`;
  const endpoints = { authorize: `${issuer}/auth`, token: `${issuer}/token`, redirect_uri, scope: 'openid' };
  const browser = keptAlive(stack.anonymous);
  const logIn = await loginsAt(stack);

  const { postern, baseline } = await takingTurns(3, {
    postern: () => ratePerSecond(CALLERS, 3, logIn),
    baseline: () => ratePerSecond(CALLERS, 3, (n) => codeFlow(browser, endpoints, PEOPLE[n % PEOPLE.length])),
  }).finally(peer.stop);
  report({
    measure: `Whole code flows, ${CALLERS} callers`,
    postern: `${figure(postern)}/s`,
    baseline: `${figure(baseline)}/s oidc-provider, in memory`,
    result: `${figure(postern / baseline)}×`,
  });
}
