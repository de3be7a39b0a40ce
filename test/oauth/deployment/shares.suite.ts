import { once } from 'node:events';
import { createServer } from 'node:net';
import { eventually } from '@postern/testing';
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
    const sockets = [];
    const silent = createServer((socket) => sockets.push(socket.on('error', () => undefined)));
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const ldap = {
      url: `ldap://127.0.0.1:${silent.address().port}/o=x`,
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
    for (const answer of early)
      expect(answer).toMatchObject({
        status: 429,
        headers: { 'retry-after': '1' },
        body: { error_description: expect.stringContaining('too many password checks') },
      });
    expect((await attempt('2001:db8:0:1::1', as('ben'))).status).toBe(302);

    silent.close();
    for (const socket of sockets) socket.destroy();
    await Promise.all(guesses);
    const checked = denials()
      .slice(before)
      .filter(({ provider }) => provider === 'htpasswd');
    expect(checked.length).toBeLessThanOrEqual(10 + 3);
    await configure(stack, { identityProviders: [HTPASSWD] });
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
