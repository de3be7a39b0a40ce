import { eventually } from '@postern/testing';
import { passwordOf, sentBack } from '../oauth/support/requests.js';
import { newBrowser, registerApplication } from '../openid/support/application.js';
import { allow, startDevice } from '../openid/support/device.js';

const PROJECT = 'farewell';
const ACCOUNTS = `/api/v1/namespaces/${PROJECT}/serviceaccounts`;
const CONFIG_MAPS = `/api/v1/namespaces/${PROJECT}/configmaps`;
const OFFLINE = { scope: 'openid offline_access' };

const allAre = (probes, value) => Object.fromEntries(Object.keys(probes).map((name) => [name, value]));
const namesOf = (probes, value) => Object.keys(probes).filter((name) => probes[name] === value);

/** A person is disabled or offboarded through one gateway. Each credential is then tried at every replica. */
export function offboarding(world) {
  let stack, gateways, applications, replicas;

  beforeAll(async () => {
    ({ stack } = world);
    [replicas] = await Promise.all([
      Promise.all([stack.serve('gateway'), stack.serve('oauth-server')]),
      world.project(PROJECT),
      stack.htpasswd(
        Object.fromEntries(['stays', 'leaves', 'paused'].map((name) => [name, passwordOf(name)])),
      ),
    ]);
    gateways = [stack.url, replicas[0].url];
    const wiki = await registerApplication(stack, 'farewell-wiki');
    applications = [wiki, wiki.at(replicas[1].url)];
    await stack.admin.create(ACCOUNTS, { metadata: { name: 'bot' } });
    await world.grant('edit', `system:serviceaccount:${PROJECT}:bot`, PROJECT);
  });
  afterAll(() => Promise.all(replicas.map(({ process }) => process.stop())));

  async function accountTokenOf(client) {
    return stack.as((await client.create(`${ACCOUNTS}/bot/token`, { spec: {} })).status.token);
  }

  /** A code or a refresh token works once, so each OAuth server gets its own. */
  async function grantsAt(application, name) {
    const [first] = applications;
    const browser = newBrowser(stack);
    const device = await startDevice(first);
    await allow(newBrowser(stack), device.path, name);
    return {
      application,
      browser,
      device,
      tokens: await first.logIn(browser, name, OFFLINE),
      code: sentBack(await first.authorize(name)).code,
    };
  }

  async function credentialsOf(name) {
    await world.grant('edit', name, PROJECT);
    const login = await stack.login(name, passwordOf(name));
    const accountToken = await accountTokenOf(login);
    const clients = {
      'a token from a login': login,
      'a scoped token': await stack.user(name, [`role:edit:${PROJECT}`]),
      'a certificate': await stack.certified(name),
      'an account token': accountToken,
      'an account token that this one requested': await accountTokenOf(accountToken),
    };
    await eventually(async () => (await world.on('east', login).get(CONFIG_MAPS)).status === 200);
    const grants = await Promise.all(applications.map((application) => grantsAt(application, name)));
    return { name, clients, grants };
  }

  /** Whether each credential works, by credential and place. All are sent at once. */
  async function probe({ name, clients, grants }) {
    const probes = {};
    // A 403 would mean that the credential is still accepted.
    const isAccepted = async (response) => (await response).status !== 401;
    const isOk = async (response) => (await response).status === 200;
    for (const [index, url] of gateways.entries()) {
      for (const [what, client] of Object.entries(clients)) {
        probes[`${what}, at gateway ${index}`] = isAccepted(client.at(url).get(CONFIG_MAPS));
        probes[`${what}, through the cluster at gateway ${index}`] = isAccepted(
          client.at(`${url}/clusters/east`).get(CONFIG_MAPS),
        );
        if (!client.token) continue;
        probes[`${what}, in a review at gateway ${index}`] = stack.admin
          .at(url)
          .create('/apis/authentication.k8s.io/v1/tokenreviews', { spec: { token: client.token } })
          .then(({ status }) => status.authenticated === true);
      }
    }
    for (const [index, { application, browser, device, tokens, code }] of grants.entries()) {
      const url = [stack.oauthUrl, replicas[1].url][index];
      const hasCode = ({ status, headers }) => status === 302 && 'code' in sentBack({ headers });
      const at = {
        UserInfo: isOk(application.userInfo(tokens.access_token)),
        introspection: application.introspect(tokens.access_token).then(({ active }) => active),
        'a code': isOk(application.exchange(code)),
        'an allowed device': isOk(device.poll(application)),
        'single sign-on': browser.open(url + application.path({ prompt: 'none' })).then(hasCode),
        'a password': application.authorize(name).then(hasCode),
      };
      at['a refresh token'] = Promise.all([at.UserInfo, at.introspection]).then(() =>
        isOk(application.refresh(tokens.refresh_token)),
      );
      for (const [what, result] of Object.entries(at)) probes[`${what}, at OAuth server ${index}`] = result;
    }
    const results = await Promise.all(Object.values(probes));
    return Object.fromEntries(Object.keys(probes).map((key, index) => [key, results[index]]));
  }

  async function postern(...args) {
    const { code, stderr } = await stack.admin.postern(args);
    expect({ code, stderr: code === 0 ? '' : stderr }).toEqual({ code: 0, stderr: '' });
  }

  it("stops every credential of the person on the next request, and nobody else's", async () => {
    const [stays, leaves] = await Promise.all(['stays', 'leaves'].map(credentialsOf));
    const login = leaves.clients['a token from a login'];
    const watches = await Promise.all(
      [gateways[1], `${gateways[1]}/clusters/east`].map((url) => login.at(url).watch(CONFIG_MAPS)),
    );

    await postern('offboard', 'leaves', '--yes');

    const afterwards = await probe(leaves);
    expect(Object.keys(afterwards)).toHaveLength(42);
    expect(afterwards).toEqual(allAre(afterwards, false));
    expect(await probe(stays)).toEqual(allAre(afterwards, true));
    await Promise.all(watches.map(({ ended }) => ended));
  });

  it('revives no token or session when a disabled person is enabled', async () => {
    const paused = await credentialsOf('paused');
    const certificate = paused.clients['a certificate'];
    const review = async () =>
      (
        await world
          .on('east', stack.admin)
          .create(`/apis/authorization.openshift.io/v1/namespaces/${PROJECT}/localsubjectaccessreviews`, {
            user: 'paused',
            verb: 'list',
            resource: 'pods',
          })
      ).allowed;
    expect(await review()).toBe(true);
    await postern('disable', 'paused');
    expect(await review()).toBe(false);
    expect((await certificate.at(`${gateways[1]}/clusters/east`).get(CONFIG_MAPS)).status).toBe(401);
    const impersonation = await stack.admin.get(CONFIG_MAPS, { 'impersonate-user': 'paused' });
    expect([impersonation.status, impersonation.body.message]).toEqual([
      403,
      expect.stringContaining('is disabled'),
    ]);

    await postern('enable', 'paused');

    const working = namesOf(await probe(paused), true).map((name) => name.split(',')[0]);
    expect([...new Set(working)]).toEqual([
      'a certificate',
      'an account token',
      'an account token that this one requested',
      'a password',
    ]);
  });

  it('counts a request through the cluster as a use of the grant that allows it', async () => {
    const client = await stack.user('visitor');
    await world.grant('view', 'visitor', PROJECT);
    const edit = await world.grant('edit', 'visitor', PROJECT);
    await world.on('east', client).get(`/api/v1/namespaces/${PROJECT}/secrets`);
    const used = async () =>
      (await stack.sql(`select binding from policy.grant_uses where user_name = 'visitor'`)).map(
        ({ binding }) => binding,
      );
    await eventually(async () => (await used()).length > 0);
    expect(await used()).toEqual([edit.split('/').at(-1)]);
  });
}
