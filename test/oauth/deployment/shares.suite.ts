import { once } from 'node:events';
import { createServer } from 'node:net';
import { eventually } from '@postern/testing';
import { withLogLocked } from '../support/log-lock.js';
import { formLogin, remove, USER_API } from '../support/people.js';
import {
  as,
  basic,
  CHALLENGING,
  configure,
  HTPASSWD,
  logLines,
  oauthOf,
  passwordOf,
} from '../support/requests.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const from = (address) => ({ 'x-forwarded-for': address });

/** A server that takes connections and says nothing. */
async function startSilentServer() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  function close() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  return { host: `127.0.0.1:${server.address().port}`, sockets, close };
}

function expectRefusals(answers, limit) {
  for (const answer of answers)
    expect(answer).toMatchObject({
      status: 429,
      headers: { 'retry-after': '1' },
      body: { error_description: expect.stringContaining(`too many ${limit}`) },
    });
}

export function shares(stack) {
  const attempt = (address, credentials) =>
    oauthOf(stack).authorize({ client_id: CHALLENGING }, { ...credentials, ...from(address) });
  const denials = () => logLines(stack, ({ msg }) => msg === 'a login was denied');

  afterAll(() => configure(stack, { identityProviders: [HTPASSWD] }));

  it('checks a wrong password at every provider, whatever the name', async () => {
    await configure(stack, { identityProviders: [HTPASSWD, { ...HTPASSWD, name: 'second' }] });
    for (const username of ['kubeadmin', 'ana', 'stranger']) {
      const before = denials().length;
      expect((await attempt('192.0.2.30', basic(username, 'wrong'))).status).toBe(401);
      await eventually(() =>
        expect(
          denials()
            .slice(before)
            .map(({ provider, cause }) => `${provider} ${cause.split(':')[0]}`)
            .sort(),
        ).toEqual(['htpasswd', 'kube:admin', 'second'].map((name) => `${name} check the password`)),
      );
    }
  });

  it('serves 32 logins at once from one address', async () => {
    const answers = await Promise.all(times(32, () => attempt('192.0.2.31', as('ana'))));
    expect(answers.map(({ status }) => status)).toEqual(Array(32).fill(302));
  });

  it("checks four of a network's passwords at once, queues 64, refuses the rest, and serves others", async () => {
    const { host, sockets, close } = await startSilentServer();
    const ldap = {
      url: `ldap://${host}/o=x`,
      insecure: true,
      attributes: { id: ['dn'] },
    };
    await configure(stack, { identityProviders: [HTPASSWD, { name: 'silent', type: 'LDAP', ldap }] });
    // The provider's own check.
    await eventually(() => sockets.length === 1);

    const before = denials().length;
    const early = [];
    const guesses = times(80, async (index) => {
      early.push(await attempt(`2001:db8::${index}`, basic('ben', `guess ${index}`)));
    });
    await eventually(() => expect([early.length, sockets.length]).toEqual([12, 5]));
    expectRefusals(early, 'password checks');
    expect((await attempt('2001:db8:0:1::1', as('ben'))).status).toBe(302);

    close();
    await Promise.all(guesses);
    const checked = denials()
      .slice(before)
      .filter(({ provider }) => provider === 'htpasswd');
    expect(checked.length).toBeLessThanOrEqual(10 + 3);
    await configure(stack, { identityProviders: [HTPASSWD] });
  });

  it('refuses an address more than 80 logins that wait for an issuer', async () => {
    const { host, close } = await startSilentServer();
    const openID = { issuer: `https://${host}`, clientID: 'x', clientSecret: { name: 'silent' } };
    const secret = { metadata: { name: 'silent' }, stringData: { clientSecret: 'x' } };
    await stack.admin.create('/api/v1/namespaces/openshift-config/secrets', secret);
    await configure(stack, { identityProviders: [HTPASSWD, { name: 'silent', type: 'OpenID', openID }] });
    const request = { client_id: 'postern-console', response_type: 'token', idp: 'silent' };
    const early = [];
    const logins = times(83, async () =>
      early.push(await oauthOf(stack).authorize(request, from('192.0.2.33'))),
    );
    await eventually(() => expect(early).toHaveLength(3));
    expectRefusals(early, 'calls to identity providers');
    close();
    await Promise.all(logins);
    await configure(stack, { identityProviders: [HTPASSWD] });
  });

  it('refuses an address more than 300 requests at once, and serves others', async () => {
    const oauth = oauthOf(stack);
    const code = await oauth.code({ client_id: CHALLENGING }, as('ana'));
    const early = [];
    let requests;
    await withLogLocked(stack, async () => {
      requests = times(303, async () =>
        early.push(await oauth.exchange({ client_id: CHALLENGING, code }, from('192.0.2.34'))),
      );
      await eventually(() => early.length >= 3);
      expectRefusals(early, 'OAuth requests');
      expect((await oauth.get('/login/htpasswd', from('192.0.2.35'))).status).toBe(200);
    });
    await Promise.all(requests);
  });

  it('spares neither the address nor the browser of an earlier user of the name', async () => {
    const server = stack.anonymous.at(stack.oauthUrl);
    const logIn = async (headers) => (await formLogin(server, 'hugo', passwordOf('hugo'), headers)).cookie;
    const browser = { cookie: await logIn(from('192.0.2.32')), ...from('192.0.2.32') };
    const tries = async () => [
      (await attempt('192.0.2.32', as('hugo'))).status,
      /postern-session=[^;]/.test(await logIn(browser)),
    ];
    await attempt('192.0.2.32', basic('hugo', 'wrong'));
    await formLogin(server, 'hugo', 'wrong', browser);
    // As after fifty failures from elsewhere.
    await stack.sql('update oauth_server.login_counters set count = 50 where count = 2');
    expect(await tries()).toEqual([302, true]);
    await remove(stack, `${USER_API}/users/hugo`);
    expect(await tries()).toEqual([429, false]);
  });
}
