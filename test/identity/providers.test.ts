import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { hash } from '@node-rs/bcrypt';
import {
  closedPort,
  eventually,
  GOOGLE_HOSTS,
  GOOGLE_METADATA,
  needs,
  proxyVariables,
} from '@postern/testing';
import {
  SEARCHER,
  startGitHubStandIn,
  startOpenIdIssuer,
  startScriptedIssuer,
  startSlapd,
} from '@postern/testing';
import {
  startTunnel,
  SUFFIX,
  TEST_CLIENT,
  TestAuthority,
  use,
  useStack,
  FakeBrowser,
} from '@postern/testing';
import { parse } from 'yaml';
import { ISSUER_HOSTS, issuerLogins } from './issuers.suite.js';
import { ldapLogins } from './ldap.suite.js';
import { localUsers } from './local-users.suite.js';
import { administering, example, me, OAUTH, refusal, USER_API } from './set-up.js';

const APP = 'https://app.example.org/callback';
const GITHUB_HOSTS = ['github.com', 'api.github.com'];

/** Stands in for the system's roots. */
const authority = await TestAuthority.root('Stand-in CA');
const unrelated = await TestAuthority.root('Unrelated CA');

const hosted = use(async () =>
  startScriptedIssuer(await authority.server(...ISSUER_HOSTS, ...GOOGLE_HOSTS), { idToken: {} }),
);
const github = use(async () => startGitHubStandIn(await authority.server(...GITHUB_HOSTS), {}));
const tunnel = use(() =>
  startTunnel({
    ...Object.fromEntries([...ISSUER_HOSTS, ...GOOGLE_HOSTS].map((host) => [host, hosted.port])),
    ...Object.fromEntries(GITHUB_HOSTS.map((host) => [host, github.port])),
  }),
);
const stack = useStack({
  async env({ directory }) {
    await writeFile(join(directory, 'roots.crt'), authority.cert);
    return { ...proxyVariables(tunnel.url), NODE_EXTRA_CA_CERTS: join(directory, 'roots.crt') };
  },
});
const issuer = use(() => startOpenIdIssuer([`${stack.oauthUrl}/oauth2callback/corp`], {}));
const admin = administering(stack);

beforeAll(async () => {
  const client = { metadata: { name: 'app' }, redirectURIs: [APP], grantMethod: 'auto' };
  await stack.admin.create('/apis/oauth.openshift.io/v1/oauthclients', client);
  for (const name of ['sso', 'google', 'github', 'corp'])
    await admin.secret(name, 'clientSecret', `${TEST_CLIENT.clientSecret}\n`);
  await admin.secret('htpasswd', 'htpasswd', `hana:${await hash('secret', 4)}\n`);
  await admin.ca('corp-ca', issuer.ca);
});

const authorizeUrl = (idp) =>
  `${stack.oauthUrl}/oauth/authorize?client_id=app&response_type=token&idp=${idp}`;
const bearerIn = (url) => stack.as(new URLSearchParams(new URL(url).hash.slice(1)).get('access_token'));

const newBrowser = () => new FakeBrowser([stack.admin.endpoint.ca, issuer.ca, authority.cert], tunnel.url);

/** The caller that a browser login yields, or the page at which it ends. */
async function browse(idp, account?) {
  const { url, page } = await newBrowser().follow(authorizeUrl(idp), APP, account);
  return page ?? bearerIn(url);
}

async function review(provider, credentials = {}) {
  const spec = { provider, ...credentials };
  const { status } = await stack.admin.create('/apis/postern.io/v1/identityproviderreviews', { spec });
  const last = status.steps.at(-1);
  expect(status.passed).toBe(last.passed);
  return `${last.passed ? 'passed' : 'failed'} at ${last.name}: ${last.message}`;
}

const documented = (type) => parse(example(`type: ${type}\n`)).spec.identityProviders[0];

needs('kubectl').describe('the examples of the docs', () => {
  async function apply(type) {
    const outcome = await stack.admin.kubectl('apply -f -', { input: example(`type: ${type}\n`) });
    expect(outcome).toMatchObject({ code: 0, stdout: 'oauth.config.openshift.io/cluster configured\n' });
  }

  it('HTPasswd', async () => {
    await apply('HTPasswd');
    expect(await me(await stack.login('hana', 'secret'))).toMatchObject({ identities: ['local:hana'] });
  });

  it('LDAP, which waits for its Secret', async () => {
    await apply('LDAP');
    const message = 'read the Secrets and ConfigMaps: Secret "ldap" in openshift-config does not exist';
    await admin.expectCondition('directory', { status: 'False', message });
  });

  it('OpenID', async () => {
    const at = (path) => `https://sso.example.org${path}`;
    const endpoints = {
      authorization_endpoint: at('/auth'),
      token_endpoint: at('/token'),
      userinfo_endpoint: at('/userinfo'),
    };
    hosted.follow({
      metadata: { issuer: at(''), jwks_uri: at('/certs'), ...endpoints },
      idToken: { sub: '17', preferred_username: 'olga', name: 'Olga Berg', groups: ['writers'] },
    });
    await apply('OpenID');
    const olga = await me(await browse('sso'));
    expect(olga).toMatchObject({ metadata: { name: 'olga' }, fullName: 'Olga Berg', identities: ['sso:17'] });
    expect(olga.groups).toContain('writers');
    await admin.expectCondition('sso', { status: 'True' });
  });

  it('Google', async () => {
    const account = { sub: '1076', email: 'gil@example.org', email_verified: true, hd: 'example.org' };
    hosted.follow({ metadata: GOOGLE_METADATA, idToken: account });
    await apply('Google');
    expect(await me(await browse('google'))).toMatchObject({ metadata: { name: 'gil@example.org' } });
    hosted.follow({ metadata: GOOGLE_METADATA, idToken: { ...account, hd: 'example.net' } });
    expect(await browse('google')).toMatch(/not allowed to log in/i);
  });

  it('GitHub', async () => {
    const profile = { id: 4711, login: 'octo', name: null, email: null };
    const otherTeams = Array.from({ length: 100 }, (_, index) => `example-org/team-${index}`);
    const emails = [{ email: 'octo@example.org', primary: true }];
    github.signIn({ profile, emails, teams: [...otherTeams, 'Example-Org/night-shift'] });
    await apply('GitHub');
    expect(await me(await browse('github'))).toMatchObject({
      metadata: { name: 'octo' },
      groups: expect.arrayContaining(['example-org.night-shift']),
    });
    expect((await admin.read('identities', 'github:4711')).extra.email).toBe('octo@example.org');
    github.signIn({ profile, teams: otherTeams });
    expect(await browse('github')).toMatch(/not allowed to log in/i);
  });

  it('RequestHeader, which ignores headers without the certificate of the proxy', async () => {
    const proxyCa = await TestAuthority.root('Proxy CA');
    await admin.ca('proxy-ca', proxyCa.cert);
    await apply('RequestHeader');
    const headers = { 'x-remote-user': 'rhea', 'x-remote-name': 'Rhea Stone' };
    const sentTo = async ({ cert, key }) =>
      (await stack.as({ certificate: cert, key }).get(authorizeUrl('proxy'), headers)).headers.location;

    for (const stranger of [{}, await unrelated.client('login-proxy'), await proxyCa.client('another-host')])
      expect(await sentTo(stranger)).toMatch(
        /^https:\/\/proxy\.example\.org\/login\/oauth\/authorize\?client_id=app&/,
      );
    expect(await admin.read('users', 'rhea')).toBeUndefined();

    const rhea = bearerIn(await sentTo(await proxyCa.client('login-proxy')));
    expect(await me(rhea)).toMatchObject({ fullName: 'Rhea Stone', identities: ['proxy:rhea'] });

    await stack.admin.create('/apis/postern.io/v1/disabledusers', { metadata: { name: 'rhea' } });
    const { cert: certificate, key } = await proxyCa.client('login-proxy');
    const refused = await stack.as({ certificate, key }).get(authorizeUrl('proxy'), headers);
    expect([refused.headers.location, refused.text]).toEqual([
      undefined,
      expect.stringMatching(/is disabled/),
    ]);
  });
});

describe('the claims of an issuer', () => {
  const at = (path) => `https://sso.example.org${path}`;
  const metadata = {
    issuer: at(''),
    jwks_uri: at('/certs'),
    authorization_endpoint: at('/auth'),
    token_endpoint: at('/token'),
    userinfo_endpoint: at('/userinfo'),
  };
  function logIn(idToken) {
    hosted.follow({ metadata, idToken });
    return browse('sso');
  }

  beforeAll(() => admin.providers(documented('OpenID')));

  it('give a stranger nothing that is bound to an address that is not verified', async () => {
    await stack.admin.create('/apis/rbac.authorization.k8s.io/v1/clusterrolebindings', {
      metadata: { name: 'boss' },
      roleRef: { kind: 'ClusterRole', name: 'cluster-admin' },
      subjects: [{ kind: 'User', name: 'boss@example.org' }],
    });
    const stranger = await logIn({ sub: '666', email: 'boss@example.org', email_verified: false });
    expect((await me(stranger)).metadata.name).toBe('666');
    expect((await stranger.get(`${USER_API}/users`)).status).toBe(403);
    const boss = await logIn({ sub: '1', email: 'boss@example.org' });
    expect((await boss.get(`${USER_API}/users`)).status).toBe(200);
  });

  it('may not name too many groups', async () => {
    const groups = Array.from({ length: 2_001 }, (_, index) => `g${index}`);
    expect(await logIn({ sub: 'joiner', groups })).toContain(
      'names 2001 groups, and at most 2000 are allowed',
    );
    expect(await admin.read('users', 'joiner')).toBeUndefined();
  });
});

describe('issuers', () =>
  issuerLogins({ stack, hosted, newBrowser, browse, authorizeUrl, bearerIn, review, app: APP }));

describe('OpenID, against oidc-provider', () => {
  const corp = (settings = {}) => ({
    name: 'corp',
    type: 'OpenID',
    openID: {
      ...documented('OpenID').openID,
      issuer: issuer.issuer,
      clientSecret: { name: 'corp' },
      ca: { name: 'corp-ca' },
      claims: { preferredUsername: ['upn', 'email'], groups: ['groups'] },
      ...settings,
    },
  });
  beforeEach(() => admin.providers(corp()));

  function logIn(subject, claims = {}) {
    issuer.accounts[subject] = claims;
    return browse('corp', subject);
  }
  const storedGroups = async (client) =>
    (await me(client)).groups.filter((name) => !name.startsWith('system:'));

  it.each([
    ['f:corp:42', { email: 'fay@example.org' }, 'fay@example.org', 'corp:b64:Zjpjb3JwOjQy'],
    ['ab/cd+e=', { upn: 'abe', email: 'abe@example.org' }, 'abe', 'corp:b64:YWIvY2QrZT0'],
    ['a:?x', {}, 'b64:YTo_eA', 'corp:b64:YTo_eA'],
    ['plain', {}, 'plain', 'corp:plain'],
  ])('gives the subject %s the same valid names at each login', async (subject, claims, name, identity) => {
    const user = await me(await logIn(subject, claims));
    expect(user).toMatchObject({ metadata: { name }, identities: [identity] });
    expect((await me(await logIn(subject, claims))).metadata.uid).toBe(user.metadata.uid);
  });

  it('syncs groups with the claim, and skips illegal names', async () => {
    const claiming = (groups) => logIn('gus', { groups });
    const first = await claiming(['dev', 'ops']);
    expect(await storedGroups(first)).toEqual(['dev', 'ops']);
    await claiming('dev');
    expect(await storedGroups(first)).toEqual(['dev']);
    expect(await storedGroups(await claiming(['dev', 'acme:ops', '/ops', 'system:masters']))).toEqual([
      'dev',
    ]);
    expect((await first.get('/api/v1/secrets')).status).toBe(403);
    expect(await admin.read('groups', 'ops')).toBeUndefined();
    await eventually(() => expect(stack.logs).toMatch(/acme:ops.* cannot be a group name/));
  });

  it('makes a dedicated administrator only once that Group is annotated for the provider', async () => {
    const claiming = async () => storedGroups(await logIn('dee', { groups: ['dedicated-admins'] }));
    expect(await claiming()).toEqual([]);
    const annotations = { 'oauth.openshift.io/idp.corp': 'synced' };
    await stack.admin.patch(`${USER_API}/groups/dedicated-admins`, { metadata: { annotations } });
    expect(await claiming()).toEqual(['dedicated-admins']);
  });

  it.each(['system:admin', 'kube:admin', 'system:serviceaccount:default:builder'])(
    'stores nothing for the name %s',
    async (upn) => {
      expect(await logIn('mallory', { upn, groups: ['intruders'] })).toMatch(/cannot be a user name/);
      expect(await admin.read('identities', 'corp:mallory')).toBeUndefined();
      expect(await admin.read('groups', 'intruders')).toBeUndefined();
    },
  );

  it('names each step that is made to fail', async () => {
    expect(await review('corp')).toBe(
      `passed at authenticate the client: register ${stack.oauthUrl}/oauth2callback/corp as its redirect URI`,
    );
    await admin.secret('wrong', 'clientSecret', 'wrong');
    await admin.ca('garbled', 'not a certificate');
    for (const [settings, expected] of [
      [
        { clientSecret: { name: 'htpasswd' } },
        /^failed at read the Secrets and ConfigMaps: .* has no key clientSecret$/,
      ],
      [
        { ca: { name: 'garbled' } },
        /^failed at read the Secrets and ConfigMaps: .* is not a bundle of certificates/,
      ],
      [{ ca: undefined }, /^failed at discover the issuer: .*unable to verify/],
      [{ clientSecret: { name: 'wrong' } }, /^failed at authenticate the client: .*invalid_client/],
    ]) {
      await admin.providers(corp(settings));
      expect(await review('corp')).toMatch(expected);
    }
  });
});

needs('slapd').describe('LDAP, against slapd', () => {
  const slapd = use(async () => startSlapd(await authority.server('127.0.0.1')));
  const directory = (settings = {}, mappingMethod = 'claim') => ({
    ...documented('LDAP'),
    mappingMethod,
    ldap: {
      ...documented('LDAP').ldap,
      url: `ldap://127.0.0.1:${slapd.port}/${SUFFIX}?uid`,
      bindPassword: { name: 'searcher' },
      // Otherwise the provider would own the Groups that oc syncs below.
      groups: undefined,
      attributes: { ...documented('LDAP').ldap.attributes, id: ['objectguid'] },
      ...settings,
    },
  });
  beforeAll(async () => {
    await admin.secret('searcher', 'bindPassword', SEARCHER.password);
    await admin.ca('ldap-ca', authority.cert);
  });

  it('refuses a name that another provider holds, unless the method is add', async () => {
    const ana = await stack.admin.create(`${USER_API}/users`, {
      metadata: { name: 'ana' },
      identities: ['github:1'],
    });
    await admin.providers(directory());
    await admin.expectCondition('directory', { status: 'True' });
    const before = await stack.head();
    expect(await refusal(stack.login('ANA', 'ana-password'))).toMatch(
      /^401 .*"ana" belongs to another identity/,
    );
    expect(await stack.head()).toBe(before);

    await admin.providers(directory({}, 'add'));
    expect(await me(await stack.login('ANA', 'ana-password'))).toMatchObject({
      metadata: { name: 'ana', uid: ana.metadata.uid },
      identities: ['github:1', 'directory:_y86JQCwwyh_EKGyw9Tl9g'],
    });
    expect(await admin.read('users', 'ANA')).toBeUndefined();
  });

  it.each([
    ['StartTLS', () => ({})],
    ['LDAPS', () => ({ url: `ldaps://127.0.0.1:${slapd.tlsPort}/${SUFFIX}` })],
    ['plain text', () => ({ insecure: true, ca: undefined })],
  ])('logs in over %s', async (_, settings) => {
    await admin.providers(directory(settings()));
    const { identities } = await me(await stack.login('ben(qa)', 't(e)a*\\7'));
    expect(identities).toEqual(['directory:_i86JQCwwyh_EKGyw9Tl9g']);
  });

  it('answers alike for a wrong password, a pattern and an ambiguous name, and logs the last', async () => {
    await admin.providers(directory());
    for (const [user, password] of [
      ['ana', 'wrong'],
      ['ana', ''],
      ['an*', 'ana-password'],
      ['twin', 'twin-password'],
    ])
      expect(await refusal(stack.login(user, password))).toBe('401');
    await eventually(() => expect(stack.logs).toMatch(/the name is ambiguous/));
    expect(stack.logs).not.toMatch(/ana-password|twin-password|searcher-password/);
  });

  it('names each step that is made to fail, and stores nothing', async () => {
    await admin.secret('wrong-bind', 'bindPassword', 'wrong');
    await admin.ca('unrelated', unrelated.cert);
    const zoe = { username: 'zoë', password: 'zoë-password' };
    for (const [settings, credentials, expected] of [
      [
        { ca: { name: 'gone' } },
        {},
        /^failed at read the Secrets and ConfigMaps: ConfigMap "gone" .* does not exist$/,
      ],
      [{ url: `ldap://127.0.0.1:${await closedPort()}/${SUFFIX}` }, {}, /^failed at connect: .*ECONNREFUSED/],
      [{ ca: { name: 'unrelated' } }, {}, /^failed at start TLS: .*unable to verify/],
      [{ bindPassword: { name: 'wrong-bind' } }, {}, /^failed at bind as bindDN: .* result 49$/],
      [
        { url: `ldap://127.0.0.1:${slapd.port}/ou=Gone,${SUFFIX}` },
        {},
        /^failed at search the base: .* does not exist/,
      ],
      [{}, { ...zoe, username: 'nobody' }, /^failed at find the user: no entry matches$/],
      [{}, { ...zoe, password: 'wrong' }, /^failed at bind as the user: .* result 49$/],
      [{ attributes: { id: ['employeeNumber'] } }, zoe, /^failed at read the attributes: /],
      [
        { attributes: { id: ['dn'], preferredUsername: ['sn'] } },
        { username: 'ana', password: 'ana-password' },
        /^failed at map the identity: .*belongs to another/,
      ],
      [{}, zoe, /^passed at map the identity: "directory:77u_QQ" would create the user "zoë"$/],
    ]) {
      await admin.providers(directory(settings));
      expect(await review('directory', credentials)).toMatch(expected);
    }
    expect(await admin.read('users', 'zoë')).toBeUndefined();
  });

  it('shows the steps in postern idp test, and fails with the step', async () => {
    await admin.providers(directory());
    const outcome = await stack.admin.postern('idp test directory -u ana --password-stdin', {
      input: 'wrong\n',
    });
    expect(outcome.stdout).toMatch(
      /^start TLS +ok +StartTLS\n(.*\n){2}bind as the user +FAILED +the directory refused/m,
    );
    expect(outcome).toMatchObject({
      code: 1,
      stderr: 'postern: provider "directory" failed at the step "bind as the user"\n',
    });
  });

  it('finds groups with the example of the docs', async () => {
    await admin.providers(directory({ groups: documented('LDAP').ldap.groups }));
    expect(await review('directory')).toBe(`passed at search the groups: ou=Groups,${SUFFIX}`);
  });

  describe('groups', () => {
    it('take the requests of oc adm groups sync and prune', async () => {
      const labels = { 'openshift.io/ldap.host': '127.0.0.1' };
      const annotations = {
        'openshift.io/ldap.url': '127.0.0.1:389',
        'openshift.io/ldap.uid': `cn=testers,ou=Groups,${SUFFIX}`,
        'openshift.io/ldap.sync-time': '2030-01-31T17:00:00Z',
      };
      const groups = `${USER_API}/groups`;
      const made = await stack.admin.create(groups, {
        metadata: { name: 'testers', labels, annotations },
        users: null,
      });
      expect((await stack.admin.put(`${groups}/testers`, { ...made, users: ['ben(qa)'] })).status).toBe(200);
      const { items } = (await stack.admin.get(`${groups}?labelSelector=openshift.io/ldap.host%3D127.0.0.1`))
        .body;
      expect(items).toMatchObject([{ metadata: { name: 'testers', annotations }, users: ['ben(qa)'] }]);
      expect((await stack.admin.delete(`${groups}/testers`)).status).toBe(200);
    });

    needs('oc').it('are synced and pruned by oc, with the example of the docs', async () => {
      const cwd = stack.site.directory;
      const config = example('LDAPSyncConfig')
        .replace('ldap.example.org', `127.0.0.1:${slapd.port}`)
        .replace('/etc/ldap', cwd);
      await writeFile(join(cwd, 'sync.yaml'), config);
      const env = { BIND_PASSWORD: SEARCHER.password };
      await writeFile(join(cwd, 'ca.crt'), authority.cert);
      const run = async (verb) =>
        expect(
          await stack.admin.oc(`adm groups ${verb} --sync-config=sync.yaml --confirm`, { cwd, env }),
        ).toMatchObject({ code: 0, stderr: '' });

      await run('sync');
      await stack.admin.patch(`${USER_API}/groups/developers`, { users: ['former'] });
      await run('sync');
      expect((await admin.read('groups', 'developers')).users).toEqual(['ana', 'ben(qa)']);

      const annotations = { 'openshift.io/ldap.uid': `cn=gone,ou=Groups,${SUFFIX}` };
      await stack.admin.patch(`${USER_API}/groups/operators`, { metadata: { annotations } });
      await run('prune');
      expect(await admin.read('groups', 'operators')).toBeUndefined();
      expect(await admin.read('groups', 'developers')).toBeDefined();
    });
  });

  describe('logins', () => ldapLogins(stack, slapd));
});

describe('the configuration', () => {
  const file = (name) => ({ name, type: 'HTPasswd', htpasswd: { fileData: { name } } });

  it('refuses a mistake with the path of the field, and warns if anyone can log in', async () => {
    const ldap = { name: 'x', type: 'LDAP', ldap: { url: 'http://x', attributes: { id: ['dn'] } } };
    const { status, body } = await stack.admin.patch(OAUTH, {
      spec: { identityProviders: [file('a'), ldap] },
    });
    expect([status, body.details.causes[0].field]).toEqual([422, 'spec.identityProviders[1].ldap.url']);

    const { teams, syncTeams, ...open } = documented('GitHub').github;
    const { headers } = await admin.providers({ ...documented('GitHub'), github: open });
    expect(headers.warning).toMatch(/anyone with an account on GitHub can log in/);
  });

  it('follows a Secret from the next login on, while a broken provider harms no other', async () => {
    await admin.providers(file('late'), documented('HTPasswd'));
    await admin.expectCondition('late', { status: 'False', reason: 'CheckFailed' });
    await admin.expectCondition('local', { status: 'True' });
    expect((await stack.admin.postern('idp list')).stdout).toMatch(
      /^late +HTPasswd +claim +False +.*Secret "late" in openshift-config does not exist\nlocal +HTPasswd +claim +True\n$/m,
    );
    await stack.login('hana', 'secret');
    expect(await refusal(stack.login('lena', 'first'))).toMatch(/^500 (?!.*Secret)/);

    await admin.secret('late', 'htpasswd', `lena:${await hash('first', 4)}`);
    await stack.login('lena', 'first');
    await admin.expectCondition('late', { status: 'True' });

    await admin.secret(
      'late',
      'htpasswd',
      Buffer.from(`\ufeff\r\nlena:${await hash('second', 4)} \r\n`, 'utf16le'),
    );
    expect(await refusal(stack.login('lena', 'first'))).toBe('401');
    await stack.login('lena', 'second');

    await admin.providers(documented('HTPasswd'));
    expect(await refusal(stack.login('lena', 'second'))).toBe('401');
  });

  it('takes no status from a client', async () => {
    await admin.providers(file('absent'));
    await admin.expectCondition('absent', { status: 'False' });
    const conditions = [{ type: 'IdentityProvider/absent', status: 'True' }];
    const { body } = await stack.admin.patch(OAUTH, { status: { conditions } });
    expect(body.status.conditions).toMatchObject([{ status: 'False' }]);
  });

  it('is reviewed only for those who may, and without echoing the password', async () => {
    await admin.providers(documented('HTPasswd'));
    const ask = (client, spec) => client.post('/apis/postern.io/v1/identityproviderreviews', { spec });
    const spec = { provider: 'local', username: 'hana', password: 'secret' };
    expect((await ask(stack.admin, spec)).body.spec).toEqual({ provider: 'local', username: 'hana' });
    expect((await ask(await stack.user('hana'), spec)).status).toBe(403);
    expect((await ask(stack.admin, { provider: 'other' })).status).toBe(404);
  });
});

describe('local users', () => localUsers(stack));
