import { eventually } from '@postern/testing';
import { FormFiller } from '../support/form-filler.js';
import { as, basic, CHALLENGING, craftToken, oauthOf, passwordOf, statusWith } from '../support/requests.js';
import { races } from './races.suite.js';

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const statuses = (answers) => answers.map(({ status }) => status).sort();

export function replicas(stack) {
  let second;
  const replica = (index) => oauthOf(stack, index % 2 ? second.url : stack.oauthUrl);
  const attempt = (index, address, credentials) =>
    replica(index).authorize({ client_id: CHALLENGING }, { ...credentials, 'x-forwarded-for': address });

  beforeAll(async () => {
    second = await stack.serve('oauth-server');
  });

  describe('in a race', () => races(stack, () => second));

  it('gives one token for a code, however many ask at once, and then revokes it', async () => {
    const code = await replica(0).code({ client_id: CHALLENGING }, as('ana'));
    const answers = await times(12, (index) => replica(index).exchange({ client_id: CHALLENGING, code }));
    expect(statuses(answers)).toEqual([200, ...Array(11).fill(400)]);
    expect(await statusWith(stack, answers.find(({ status }) => status === 200).body.access_token)).toBe(401);
  });

  it('continues a login that began at the other replica', async () => {
    const browser = new FormFiller(stack.anonymous.at(stack.oauthUrl));
    await browser.open('/login/htpasswd');
    await browser.submit({ username: 'ana', password: passwordOf('ana') });
    const answer = await browser.open(
      `${second.url}/oauth/authorize?client_id=${CHALLENGING}&response_type=code`,
    );
    expect(answer.headers.location).toContain('?code=sha256~');
  });

  it('answers ten guesses of a burst, for any spelling, at either replica', async () => {
    const spellings = ['ben', 'BEN', ' Ben'];
    const answers = await times(24, (index) =>
      attempt(index, '192.0.2.1', basic(spellings[index % 3], `guess ${index}`)),
    );
    expect(statuses(answers)).toEqual([...Array(10).fill(401), ...Array(14).fill(429)]);
    for (const index of [0, 1]) {
      const { status, headers } = await attempt(index, '192.0.2.1', as('ben'));
      expect(status).toBe(429);
      expect(Number(headers['retry-after'])).toBeGreaterThan(0);
    }
  });

  it('throttles the login form together with the challenges', async () => {
    const browser = new FormFiller(stack.anonymous.at(second.url), { 'x-forwarded-for': '192.0.2.1' });
    await browser.open('/login/htpasswd');
    const answer = await browser.submit({ username: 'ben', password: passwordOf('ben') });
    expect(answer.headers.location).toContain('reason=too_many_attempts');
  });

  it('lets the owner in from elsewhere, others from there, and everyone after the window', async () => {
    expect((await attempt(0, '192.0.2.2', as('ben'))).status).toBe(302);
    expect((await attempt(1, '192.0.2.1', as('ana'))).status).toBe(302);
    await stack.sql(`update oauth_server.login_counters set expires_at = expires_at - interval '5 minutes'`);
    expect((await attempt(1, '192.0.2.1', basic('ben', 'wrong'))).status).toBe(401);
    expect((await attempt(0, '192.0.2.1', as('ben'))).status).toBe(302);
  });

  it('does not let a stranger at the same address lock out a browser that has logged in before', async () => {
    const atOffice = () =>
      new FormFiller(stack.anonymous.at(stack.oauthUrl), { 'x-forwarded-for': '192.0.2.6' });
    const [own, strangers] = [atOffice(), atOffice()];
    const logIn = async (browser, username) => {
      await browser.open('/login/htpasswd');
      return (await browser.submit({ username, password: passwordOf(username) })).headers.location;
    };
    await logIn(own, 'emil');
    await logIn(strangers, 'ana');
    await times(10, (index) => attempt(index, '192.0.2.6', basic('emil', 'wrong')));
    expect(await logIn(strangers, 'emil')).toContain('reason=too_many_attempts');
    expect(await logIn(own, 'emil')).toContain('/oauth/token/request');
  });

  it('trusts only the last address that a trusted proxy added', async () => {
    const answers = await times(12, (index) =>
      attempt(index, `203.0.113.${index}, 192.0.2.3, 10.1.1.1`, basic('nobody', 'x')),
    );
    expect(statuses(answers)).toEqual([...Array(10).fill(401), 429, 429]);
  });

  it('gives each address one guess at an account under attack, which locks nobody out', async () => {
    const answers = await times(50, (index) => attempt(index, `198.51.100.${index}`, basic('cleo', 'wrong')));
    expect(answers.filter(({ status }) => status !== 401).map(({ text }) => text)).toEqual([]);
    expect((await attempt(0, '198.51.100.7', basic('cleo', 'again'))).status).toBe(429);
    expect((await attempt(1, '192.0.2.4', as('cleo'))).status).toBe(302);
  });

  it('does not throttle right passwords that come at once', async () => {
    expect(statuses(await times(20, (index) => attempt(index, '192.0.2.5', as('dora'))))).toEqual(
      Array(20).fill(302),
    );
  });

  it('keeps a used token active across a restart, and not an unused one', async () => {
    await second.process.stop();
    const craft = () => craftToken(stack, 'oauthaccesstokens', 'ana', { inactivityTimeoutSeconds: 10 });
    const [used, unused] = [await craft(), await craft()];
    const uid = used.answer.body.metadata.uid;
    const stored = () => stack.sql('select 1 from oauth_server.token_activity where token_uid = $1', [uid]);
    const head = await stack.head();
    await eventually(
      async () => (await statusWith(stack, used.token)) === 200 && (await stored()).length === 1,
    );
    // Simulates the uses of the token that would happen during the restart.
    await stack.sql("update oauth_server.token_activity set expires_at = now() + interval '1 hour'");

    await stack.restart();
    await eventually(async () => (await stack.admin.get(unused.path)).status === 404);
    expect([await statusWith(stack, used.token), await statusWith(stack, unused.token)]).toEqual([200, 401]);
    expect(
      await stack.sql('select 1 from log.events e where position > $1 and e::text like $2', [
        head,
        `%${uid}%`,
      ]),
    ).toEqual([]);
  });
}
