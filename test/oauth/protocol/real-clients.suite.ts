import { needs } from '@postern/testing';
import * as openid from 'openid-client';
import { FormFiller } from '../support/form-filler.js';
import { ME, passwordOf, registerClient, statusWith } from '../support/requests.js';

export function realClients(stack) {
  /** `fetch` that trusts the stack's CA. */
  async function trustingFetch(url, { method, body, headers }) {
    const answer = await stack.anonymous.send(method, url, body ?? undefined, headers);
    return new Response(answer.text, { status: answer.status, headers: answer.headers });
  }

  it("gives a token to openid-client as a third party's client", async () => {
    const { client_id, client_secret } = await registerClient(stack, 'planner', { grantMethod: 'prompt' });
    const config = await openid.discovery(
      new URL(stack.oauthUrl),
      client_id,
      {},
      openid.ClientSecretBasic(client_secret),
      {
        algorithm: 'oauth2',
        [openid.customFetch]: trustingFetch,
      },
    );
    const [pkceCodeVerifier, expectedState] = [openid.randomPKCECodeVerifier(), openid.randomState()];
    const start = openid.buildAuthorizationUrl(config, {
      redirect_uri: 'https://planner.example.org/cb',
      scope: 'user:info',
      state: expectedState,
      code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    const browser = new FormFiller(stack.anonymous.at(stack.oauthUrl));
    await browser.logIn(start.href, 'ana');
    const callback = new URL((await browser.submit({ approve: '1' })).headers.location);
    const tokens = await openid.authorizationCodeGrant(config, callback, { pkceCodeVerifier, expectedState });
    expect((await stack.as(tokens.access_token).get(ME)).body.metadata.name).toBe('ana');
  });

  it('creates a scoped token with `postern token create`, for a cluster-admin only', async () => {
    const command = 'token create --user ana --scope user:info';
    const made = await stack.admin.postern(command);
    expect(made).toMatchObject({ code: 0 });
    const scoped = stack.as(made.stdout.trim());
    expect((await scoped.get(ME)).body.metadata.name).toBe('ana');
    expect((await scoped.get('/apis/project.openshift.io/v1/projects')).status).toBe(403);
    const ana = await stack.login('ana', passwordOf('ana'));
    expect(await ana.postern(command)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('forbidden'),
    });
  });

  needs('oc').it('logs in with oc, by password and by token, and logs out', async () => {
    const [first, second] = [stack.as({}), stack.as({})];
    const login = ['login', stack.url, `--certificate-authority=${stack.settings.files.caCertificate}`];
    const refused = await first.oc([...login, '-u', 'ana', '-p', 'wrong']);
    expect(refused.stdout + refused.stderr).toContain('Login failed (401 Unauthorized)');
    expect((await first.oc([...login, '-u', 'ana', '-p', passwordOf('ana')])).stdout).toContain(
      'Login successful.',
    );
    const token = (await first.oc('whoami -t')).stdout.trim();
    expect((await second.oc([...login, `--token=${token}`])).stdout).toContain(
      'as "ana" using the token provided',
    );
    expect((await second.oc('whoami')).stdout).toBe('ana\n');
    expect((await first.oc('logout')).stdout).toContain('Logged "ana" out');
    expect(await statusWith(stack, token)).toBe(401);
  });
}
