import { eventually } from '@postern/testing';
import { withLogLocked } from '../support/log-lock.js';
import { consent, formLogin, loginRevocations, patch, remove } from '../support/people.js';
import {
  as,
  CHALLENGING,
  OAUTH_API,
  oauthOf,
  passwordOf,
  registerClient,
  sentBack,
} from '../support/requests.js';

const PREFIX = 'serviceaccounts.openshift.io';
const ACCOUNTS = '/api/v1/namespaces/track/serviceaccounts';
const ROUTES = '/apis/route.openshift.io/v1/namespaces/track/routes';
const SECRETS = '/api/v1/namespaces/track/secrets';

/** Grants go through the replica `second()`. */
export function races(stack, second) {
  const oauth = () => oauthOf(stack, second().url);

  /** Runs `grant` while `revoke` waits for the log's lock, so that `grant` decides without knowing of it. */
  async function overtaken(revoke, grant) {
    let revoked, granted;
    await withLogLocked(stack, async (waiting) => {
      revoked = revoke();
      await eventually(async () => (await waiting()) >= 1);
      granted = grant();
      // Where one replica has both appends, the second waits in its memory, out of sight.
      const until = Date.now() + 500;
      await eventually(async () => (await waiting()) >= 2 || Date.now() > until);
    });
    await revoked;
    return granted;
  }

  /** The result of `grant`, unless another append was first in line for the lock and so let it win. */
  async function expectNothingFrom(revoke, grant) {
    const head = await stack.head();
    const answer = await overtaken(revoke, grant);
    const events = (
      await stack.sql('select event from log.events where position > $1 order by position', [head])
    ).map(({ event }) => JSON.parse(event));
    const first = events.find(
      ({ type, data }) => type.endsWith('.issued') || data.actor.name === 'system:admin',
    );
    const gave = /sha256~/.test(answer.text + answer.headers.location);
    expect({ gave, failed: answer.status === 500 }).toEqual({
      gave: first.type.endsWith('.issued'),
      failed: false,
    });
  }

  let count = 0;
  async function newClient() {
    const name = `racer-${++count}`;
    const credentials = await registerClient(stack, name, { grantMethod: 'prompt' });
    await consent.give(stack, 'gus', name, ['user:full']);
    return { name, path: `${OAUTH_API}/oauthclients/${name}`, credentials };
  }

  const STEPS = {
    'a token by the implicit flow':
      ({ name }) =>
      () =>
        oauth().authorize(
          { client_id: name, response_type: 'token', redirect_uri: `https://${name}.example.org/cb` },
          as('gus'),
        ),
    async 'a token for a code'({ name, credentials }) {
      const code = await oauth().code({ client_id: name }, as('gus'));
      return () => oauth().exchange({ ...credentials, code });
    },
  };

  beforeAll(() => oauth().code({ client_id: CHALLENGING }, as('gus')));

  describe.each(Object.entries(STEPS))('%s is not issued', (_, prepare) => {
    it.each([
      ['the client is deleted', ({ path }) => remove(stack, path)],
      ['the secret is changed', ({ path }) => patch(stack, path, { secret: 'new' })],
      [
        'the redirect URI is removed',
        ({ path }) => patch(stack, path, { redirectURIs: ['https://example.org'] }),
      ],
      [
        'the scope is restricted',
        ({ path }) => patch(stack, path, { scopeRestrictions: [{ literals: ['user:info'] }] }),
      ],
      ['the consent is deleted', ({ name }) => remove(stack, consent.path('gus', name))],
    ])('just after %s', async (_, revoke) => {
      const client = await newClient();
      await expectNothingFrom(() => revoke(client), await prepare(client));
    });

    it.each(loginRevocations(stack, 'gus'))('just after $what', async ({ revoke, restore }) => {
      await expectNothingFrom(revoke, await prepare(await newClient()));
      await restore();
    });
  });

  describe('for an account', () => {
    async function newAccount() {
      const name = `racer-${++count}`;
      const reference = {
        kind: 'OAuthRedirectReference',
        apiVersion: 'v1',
        reference: { kind: 'Route', name },
      };
      const annotations = { [`${PREFIX}/oauth-redirectreference.a`]: JSON.stringify(reference) };
      await stack.admin.create(ROUTES, { metadata: { name }, spec: { to: { name } } });
      await stack.admin.create(ACCOUNTS, { metadata: { name, annotations } });
      await eventually(async () => (await stack.admin.get(`${ACCOUNTS}/${name}`)).body.imagePullSecrets);
      const client_id = `system:serviceaccount:track:${name}`;
      await consent.give(stack, 'gus', client_id, ['user:info']);
      return { name, request: { client_id, scope: 'user:info' } };
    }

    beforeAll(() =>
      stack.admin.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'track' } }),
    );

    it.each([
      ['it is deleted', ACCOUNTS],
      ['its Route is deleted', ROUTES],
    ])('no code is issued just after %s', async (_, collection) => {
      const { name, request } = await newAccount();
      await expectNothingFrom(
        () => remove(stack, `${collection}/${name}`),
        () => oauth().authorize(request, as('gus')),
      );
    });

    it('no token is given out just after the token that is its secret is revoked', async () => {
      const { name, request } = await newAccount();
      await stack.admin.create(SECRETS, { metadata: { name } });
      const spec = { boundObjectRef: { apiVersion: 'v1', kind: 'Secret', name } };
      const { status } = await stack.admin.create(`${ACCOUNTS}/${name}/token`, { spec });
      const code = await oauth().code(request, as('gus'));
      await expectNothingFrom(
        () => remove(stack, `${SECRETS}/${name}`),
        () => oauth().exchange({ ...request, client_secret: status.token, code }),
      );
      const left = await stack.admin.get(
        `${OAUTH_API}/oauthaccesstokens?fieldSelector=clientName%3D${request.client_id}`,
      );
      expect(left.body.items).toEqual([]);
    });
  });

  describe('a session', () => {
    const first = () => stack.anonymous.at(stack.oauthUrl);
    const logIn = () => formLogin(first(), 'gus', passwordOf('gus'));

    it('gives one code, however many requests bring it to both replicas at once', async () => {
      const browser = await logIn();
      const answers = await Promise.all(
        Array.from({ length: 12 }, (_, index) =>
          (index % 2 ? oauth() : oauthOf(stack)).authorize({ client_id: CHALLENGING }, browser),
        ),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([302, ...Array(11).fill(401)]);
      expect(sentBack(answers.find(({ status }) => status === 302)).code).toMatch(/^sha256~/);
    });

    it('is revoked at both replicas when it is logged out at one', async () => {
      const browser = await logIn();
      await first().post('/logout', new URLSearchParams(), browser);
      expect((await oauth().authorize({ client_id: CHALLENGING }, browser)).status).toBe(401);
    });
  });
}
