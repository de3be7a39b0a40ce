// Rechecks, with the real minimum interval. One leaver waits for it, and the other cases run during that wait.
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { hash } from '@node-rs/bcrypt';
import { eventually, FakeBrowser, loginWithPlugin, needs, SEARCHER, SUFFIX } from '@postern/testing';
import { postern, startOpenIdIssuer, startSilentServer, startSlapd, use, useStack } from '@postern/testing';
import { appendPastChecks } from '../api/log-writer.js';
import {
  authorizePath,
  craftToken,
  logLines,
  OAUTH_API,
  passwordOf,
  sentBack,
} from '../oauth/support/requests.js';
import { openIdProvider, statusWith } from '../oauth/support/requests.js';
import { newBrowser, registerApplication, SESSIONS } from '../openid/support/application.js';
import { administering, me, OAUTH, USER_API } from './set-up.js';

const INTERVAL_MS = 60_000;
const SCOPE = 'openid profile email offline_access user:info';

/** Each office is an LDAP provider of its own. */
const OFFICES = { directory: ['lea', 'mo', 'rita', 'una', 'max', 'heda'], branch: ['bo'], lapsed: ['lars'] };

const identityOf = (uid) =>
  `${Object.keys(OFFICES).find((office) => OFFICES[office].includes(uid))}:${Buffer.from(uid).toString('base64url')}`;
const dnOf = (uid) => `uid=${uid},ou=Contractors,${SUFFIX}`;
const groupDn = (cn) => `cn=${cn},ou=Groups,${SUFFIX}`;
const entryOf = (uid, l) => ({
  [dnOf(uid)]: {
    objectClass: 'inetOrgPerson',
    uid,
    cn: uid,
    sn: uid,
    l,
    mail: `${uid}@example.org`,
    userPassword: passwordOf(uid),
  },
});

needs('slapd', 'kubectl').describe('rechecks', () => {
  const slapd = use(() => startSlapd());
  const silent = use(() => startSilentServer());
  const stack = useStack();
  const issuer = use(() => startOpenIdIssuer([`${stack.oauthUrl}/oauth2callback/corp`], {}));
  const admin = administering(stack);
  const providers = {};
  const people = {};
  let app;
  let removedAt;

  const ldap = (name, fields = {}, port = slapd.port) => ({
    name,
    type: 'LDAP',
    recheck: '1m',
    groupMapping: { prefix: `${name}-` },
    ...fields,
    ldap: {
      url: `ldap://127.0.0.1:${port}/${SUFFIX}?uid?sub?(l=${name})`,
      insecure: true,
      bindDN: SEARCHER.dn,
      bindPassword: { name: 'searcher' },
      attributes: { id: ['uid'], preferredUsername: ['uid'], name: ['cn'], email: ['mail'] },
      groups: { baseDN: `ou=Groups,${SUFFIX}` },
    },
  });
  const configure = (...changed) => {
    for (const provider of changed) providers[provider.name] = provider;
    return admin.providers(...Object.values(providers));
  };
  const htpasswd = async (...users) => {
    const lines = await Promise.all(
      users.map(async (user) => `${user}:${await hash(passwordOf(user), 4)}\n`),
    );
    await admin.secret('htpasswd', 'htpasswd', lines.join(''));
  };

  const statusOf = async (user) => (await people[user].get(`${USER_API}/users/~`)).status;
  const groupsOf = async (user) =>
    (await me(people[user])).groups.filter((name) => !name.startsWith('system:'));
  const auditOf = (user) => logLines(stack, (line) => line.audit === 'recheck-revoked' && line.user === user);
  const conditionOf = async (name) =>
    (await stack.admin.get(OAUTH)).body.status.conditions.find(({ type }) => type === `Recheck/${name}`);
  const eventsAfter = async (position) =>
    (await stack.sql('select event from log.events where position > $1 order by position', [position])).map(
      ({ event }) => JSON.parse(event),
    );

  /** Makes these identities' rechecks due, in place of a wait, and returns when they have been tried. */
  function recheckNow(...identities) {
    const firstRow = async (text, values) => (await stack.sql(text, values))[0] ?? false;
    const recheck = async (identity) => {
      // A row that is due in just under 35 seconds may belong to a recheck that is under way.
      const { now } = await eventually(() =>
        firstRow(
          `update oauth_server.rechecks set due_at = now() where identity = $1
             and due_at not between now() + interval '34s' and now() + interval '35s' returning now()::text`,
          [identity],
        ),
      );
      await eventually(() =>
        firstRow('select from oauth_server.rechecks where identity = $1 and attempted_at > $2', [
          identity,
          now,
        ]),
      );
    };
    return Promise.all(identities.map(recheck));
  }

  async function logInAtIssuer(subject, claims = {}) {
    issuer.accounts[subject] = { preferred_username: subject, ...claims };
    const start = stack.oauthUrl + authorizePath({ ...app.parameters({ scope: 'user:info' }), idp: 'corp' });
    const browser = new FakeBrowser([stack.admin.endpoint.ca, issuer.ca]);
    const { url } = await browser.follow(start, app.redirect_uri, subject);
    people[subject] = stack.as((await app.exchange(url.searchParams.get('code'))).body.access_token);
  }

  beforeAll(async () => {
    for (const [office, uids] of Object.entries(OFFICES))
      for (const uid of uids) await slapd.add(entryOf(uid, office));
    const group = (...uids) => ({ objectClass: 'groupOfNames', member: uids.map(dnOf) });
    await slapd.add({ [groupDn('sales')]: group('lea', 'mo', 'rita'), [groupDn('legal')]: group('rita') });
    await admin.secret('searcher', 'bindPassword', SEARCHER.password);
    await htpasswd('hal', 'hedy');
    app = await registerApplication(stack, 'wiki');
    const corp = await openIdProvider(stack, 'corp', issuer);
    Object.assign(corp.openID, { extraScopes: ['profile', 'groups'] }).claims.groups = ['groups'];
    const file = {
      name: 'htpasswd',
      type: 'HTPasswd',
      recheck: '1m',
      htpasswd: { fileData: { name: 'htpasswd' } },
    };
    await configure(ldap('directory'), file, corp, ldap('branch'), ldap('lapsed'));
    await logInAtIssuer('early');
    await configure({ ...corp, recheck: '1m' });
    await logInAtIssuer('olga', { groups: ['ops'] });
    await logInAtIssuer('otto');
    await stack.admin.delete(`${OAUTH_API}/oauthaccesstokens?fieldSelector=userName=otto`);
    await stack.sql(`update identity.recheck_states set logged_in_at = now() - interval '1 hour'`);
    for (const user of ['mo', 'rita', 'una', 'bo', 'lars', 'hal', 'hedy'])
      people[user] = await stack.login(user, passwordOf(user));
    people.lea = await loginWithPlugin(stack.anonymous, 'lea', passwordOf('lea'));
    expect(await people.lea.kubectl(`get --raw ${USER_API}/users/~`)).toMatchObject({ code: 0 });

    // The worst moment to leave is just after a recheck.
    await recheckNow(identityOf('lea'));
    await slapd.remove(dnOf('lea'));
    removedAt = Date.now();
    await stack.restart();
    await configure(ldap('branch', {}, silent.port));
  }, 180_000);

  it('erases the stored token of someone who has nothing live', async () => {
    const stored = () => stack.sql(`select identity from identity.recheck_states where provider = 'corp'`);
    await eventually(async () => expect(await stored()).toEqual([{ identity: 'corp:olga' }]));
  });

  it('writes no event while nothing changes', async () => {
    await app.tokensOf('mo', { scope: SCOPE });
    const before = await stack.head();
    await recheckNow(identityOf('mo'), 'htpasswd:hal', 'corp:olga');
    const events = await eventsAfter(before);
    expect(events.filter(({ type }) => type !== 'oauth-config.checked')).toEqual([]);
    expect(await conditionOf('directory')).toMatchObject({ status: 'True', reason: 'UpToDate' });
  });

  it('applies changed groups, and tells applications a changed name and address', async () => {
    const { refresh_token } = await app.tokensOf('mo', { scope: SCOPE });
    expect(await groupsOf('mo')).toEqual(['directory-sales']);
    await slapd.modify(groupDn('sales'), { member: ['lea', 'rita'].map(dnOf) });
    await slapd.modify(groupDn('legal'), { member: ['mo', 'rita'].map(dnOf) });
    await slapd.modify(dnOf('mo'), { cn: 'Mo Married', mail: 'married@example.org' });
    await recheckNow(identityOf('mo'));
    expect(await groupsOf('mo')).toEqual(['directory-legal']);
    const { access_token } = (await app.refresh(refresh_token)).body;
    expect((await app.userInfo(access_token)).body).toMatchObject({
      name: 'Mo Married',
      email: 'married@example.org',
    });
  });

  it('revokes all that the logins of a leaver hold, says why, and lets her come back', async () => {
    const logIn = async (browser, path) => {
      await browser.open(`${path}&idp=directory`);
      return browser.submit({ username: 'rita', password: passwordOf('rita') });
    };
    const [browser, undecided] = [newBrowser(stack), newBrowser(stack)];
    const tokens = await app.tokensFrom(await logIn(browser, app.path({ scope: SCOPE })));
    const { code } = sentBack(await app.authorize('rita', { scope: 'user:info' }));
    const asking = await registerApplication(stack, 'asking', { grantMethod: 'prompt' });
    expect((await logIn(undecided, asking.path({ scope: 'user:info' }))).status).toBe(200);
    const { token: withoutIdentity } = await craftToken(stack, 'oauthaccesstokens', 'rita');
    const before = await stack.head();

    await slapd.modify(dnOf('rita'), { l: 'gone' });
    await recheckNow(identityOf('rita'));
    const events = (await eventsAfter(before)).filter(({ data }) => /rita/.test(JSON.stringify(data.object)));
    expect(new Set(events.map(({ type, data }) => `${type} by ${data.actor.name}`))).toEqual(
      new Set([
        'identity.denied by system:postern:recheck:directory',
        ...['session', 'token', 'refresh-token'].map(
          (kind) => `${kind}.revoked by system:postern:recheck-denied`,
        ),
        'authorization-code.revoked by system:postern:recheck-denied',
      ]),
    );
    expect({
      ordinary: await statusOf('rita'),
      application: await statusWith(stack, tokens.access_token),
      withoutIdentity: await statusWith(stack, withoutIdentity),
      refresh: (await app.refresh(tokens.refresh_token)).body.error,
      code: (await app.exchange(code)).body.error,
      singleSignOn: (await app.silently(browser)).error,
      pending: await stack.sql(`select from oauth_server.sessions where user_name = 'rita'`),
      groups: (await admin.read('groups', 'directory-legal')).users,
      colleague: await statusOf('mo'),
    }).toEqual({
      ordinary: 401,
      application: 401,
      withoutIdentity: 401,
      refresh: 'invalid_grant',
      code: 'unauthorized_client',
      singleSignOn: 'login_required',
      pending: [],
      groups: ['mo'],
      colleague: 200,
    });
    const denial = async () =>
      (await admin.read('identities', identityOf('rita'))).metadata.annotations?.['postern.io/denied'];
    const cause = await denial();
    expect(cause).toMatch(/^find the user: /);
    expect(auditOf('rita')).toMatchObject([{ identity: identityOf('rita'), reason: 'denied', cause }]);
    expect((await stack.admin.postern(['history', 'user/rita'])).stdout).toContain(
      `Identity ${identityOf('rita')} denied by`,
    );

    await slapd.modify(dnOf('rita'), { l: 'directory' });
    const revoked = people.rita;
    people.rita = await stack.login('rita', passwordOf('rita'));
    expect(await groupsOf('rita')).toEqual(['directory-legal', 'directory-sales']);
    expect([await denial(), (await me(revoked)).code]).toEqual([undefined, 401]);
  });

  it('refuses a login that was under way when a recheck denied it, even if the person has come back', async () => {
    const { code } = sentBack(await app.authorize('hedy'));
    const annotate = (value) =>
      stack.admin.patch(`${USER_API}/identities/htpasswd:hedy`, {
        metadata: { annotations: { 'postern.io/denied': value } },
      });
    await annotate('as a recheck would');
    await annotate(null);
    expect((await app.exchange(code)).body).toMatchObject({
      error: 'invalid_grant',
      error_description: 'the login has been revoked',
    });
  });

  it('follows an htpasswd file, a token that names no identity, and a mapping that was deleted', async () => {
    const { token } = await craftToken(stack, 'oauthaccesstokens', 'hal');
    const own = `${OAUTH_API}/oauthaccesstokens?fieldSelector=userName=hal`;
    const fromLogin = (await stack.admin.get(own)).body.items.find(({ authorizeToken }) => authorizeToken);
    await stack.admin.delete(`${OAUTH_API}/oauthaccesstokens/${fromLogin.metadata.name}`);
    await stack.admin.delete(`${USER_API}/useridentitymappings/${identityOf('una')}`);
    await htpasswd('hedy');
    await recheckNow('htpasswd:hal', 'htpasswd:hedy', identityOf('una'));
    expect([await statusWith(stack, token), await statusOf('hedy'), await statusOf('una')]).toEqual([
      401, 200, 401,
    ]);
    expect(auditOf('una')).toMatchObject([{ reason: 'unmapped' }]);
    expect((await admin.read('identities', identityOf('una'))).user).toEqual({});
  });

  it('gives no groups for a mapping alone, and takes them from a leaver who uses another identity', async () => {
    const identity = identityOf('heda');
    await slapd.add({ [groupDn('board')]: { objectClass: 'groupOfNames', member: dnOf('heda') } });
    const [providerName, providerUserName] = identity.split(':');
    await stack.admin.create(`${USER_API}/identities`, { providerName, providerUserName });
    const mapping = { identity: { name: identity }, user: { name: 'hedy' } };
    await stack.admin.create(`${USER_API}/useridentitymappings`, mapping);
    await recheckNow(identity);
    expect(await groupsOf('hedy')).toEqual([]);

    const heda = await stack.login('heda', passwordOf('heda'));
    expect(await heda.postern('logout')).toMatchObject({ code: 0 });
    await recheckNow(identity);
    expect(await groupsOf('hedy')).toEqual(['directory-board']);
    await slapd.remove(dnOf('heda'));
    await recheckNow(identity);
    expect(await groupsOf('hedy')).toEqual([]);
  });

  it('updates and revokes more sessions than fit in one append', async () => {
    const { access_token } = await app.tokensOf('max', { scope: SCOPE });
    const sessions = async () => (await stack.admin.get(`${SESSIONS}?fieldSelector=userName=max`)).body.items;
    const [session] = await sessions();
    const copies = Array.from({ length: 600 }, () => ({
      apiVersion: 'postern.io/v1',
      kind: 'LoginSession',
      ...session,
      metadata: { ...session.metadata, name: randomUUID(), uid: randomUUID() },
    }));
    await appendPastChecks(stack, 'session.started', 'created', copies);
    const ordinary = await stack.login('max', passwordOf('max'));
    await slapd.modify(dnOf('max'), { cn: 'Maximilian' });
    await recheckNow(identityOf('max'));
    expect((await sessions()).map(({ profile }) => profile.name)).toEqual(Array(601).fill('Maximilian'));
    await slapd.remove(dnOf('max'));
    await recheckNow(identityOf('max'));
    expect([await sessions(), await statusWith(stack, access_token), (await me(ordinary)).code]).toEqual([
      [],
      401,
      401,
    ]);
  });

  it("keeps an issuer's rotating refresh token sealed and out of backups, rotates its key, and acts on its answers", async () => {
    const sealed = () => stack.sql('select id, key_id from identity.sealed_values');
    const [before] = await sealed();
    const env = { POSTERN_DATA_DIR: stack.settings.dataDir, KUBECONFIG: await stack.admin.kubeconfig() };
    expect(await postern('keys rotate --only sealing', { env })).toMatchObject({ code: 0 });
    expect(await sealed()).toEqual([
      { id: expect.any(String), key_id: expect.not.stringMatching(before.key_id) },
    ]);
    const backup = join(stack.site.directory, 'backup');
    expect(await postern(['backup', backup], { env: stack.process.env })).toMatchObject({ code: 0 });
    const tables = new Set(
      gunzipSync(await readFile(backup))
        .toString()
        .match(/\w+\.sealed_values/g),
    );
    expect(tables).toContain('service_accounts.sealed_values');
    expect(tables).not.toContain('identity.sealed_values');

    issuer.accounts.olga.groups = ['audit'];
    await recheckNow('corp:olga');
    expect(await groupsOf('olga')).toEqual(['audit']);
    expect(await sealed()).toMatchObject([{ id: expect.not.stringMatching(before.id) }]);

    issuer.accounts.olga.disabled = true;
    await recheckNow('corp:olga');
    expect(await statusOf('olga')).toBe(401);
  });

  it('reports someone who logged in before rechecks were on, and erases all state when they are off', async () => {
    await recheckNow('corp:early');
    await eventually(async () =>
      expect(await conditionOf('corp')).toMatchObject({ status: 'False', reason: 'LoginRequired' }),
    );
    expect(await statusOf('early')).toBe(200);
    await configure({ ...providers.corp, recheck: undefined });
    expect(await conditionOf('corp')).toBeUndefined();
    await eventually(async () => expect(await stack.sql('select from identity.sealed_values')).toEqual([]));
  });

  it('revokes nothing in an outage until the grace period is over, and shows it', async () => {
    await configure(ldap('lapsed', { recheckGracePeriod: '1s' }, 1));
    await recheckNow(identityOf('bo'), identityOf('lars'));
    await eventually(async () => expect(auditOf('lars')).toMatchObject([{ reason: 'grace-period-over' }]));
    await eventually(async () =>
      expect(await conditionOf('branch')).toMatchObject({ status: 'False', reason: 'Outage' }),
    );
    expect([await statusOf('lars'), await statusOf('bo')]).toEqual([401, 200]);
    expect((await stack.admin.get('/metrics')).text).toContain(
      'postern_recheck_users{provider="branch",state="outage"} 1',
    );
    expect((await stack.admin.postern('idp list -o wide')).stdout).toMatch(
      /^branch .* 1m .*some users could not be rechecked/m,
    );
  });

  it('stops kubectl and its plugin within the interval after the entry is deleted, across a restart', async () => {
    const [{ time }] = await eventually(() => auditOf('lea').length > 0 && auditOf('lea'), 75_000);
    expect(new Date(time).getTime() - removedAt).toBeLessThan(INTERVAL_MS);
    const { code, stderr } = await people.lea.kubectl(`get --raw ${USER_API}/users/~`);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/postern login/) });
  });
});
