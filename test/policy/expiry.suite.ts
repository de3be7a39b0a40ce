import { generateKeyPairSync } from 'node:crypto';
import { PROJECT_REQUESTS, USERS, account, binding, collectionOf, create, may } from './objects.js';
import { newProject, outcomeOf, pathOf, post, role, rule, storedGroup, user } from './objects.js';

const HOUR_MS = 3_600_000;
const as = (name) => ({ 'impersonate-user': name });

/** An expiring grant cannot be made longer by any route. */
export function expiry(stack) {
  const until = Math.floor(Date.now() / 1000) * 1000 + 2 * HOUR_MS;
  const clients = {};

  beforeAll(async () => {
    for (const name of ['interim', 'deputy', 'regent']) clients[name] = await stack.user(name);
    await newProject(stack.admin, 'mill');
    await create(
      stack.admin,
      binding('mill/interim', 'admin', user('interim'), until),
      binding('mill/robot', 'admin', account('default')),
      binding('deputy', 'dedicated-admins-cluster', user('deputy'), until),
      binding('regent', 'cluster-admin', user('regent'), until),
    );
  });

  it('of a permanent binding and a new rule for its role that race, one is refused', async () => {
    const { interim } = clients;
    const outcomes = [];
    for (let round = 0; round < 20; round++) {
      const empty = role(`mill/race-${round}`, []);
      await create(interim, empty);
      const answers = await Promise.all([
        post(interim, binding(`mill/race-${round}`, `Role/race-${round}`, user('interim'))),
        interim.patch(pathOf(empty), { rules: [rule('get', 'secrets')] }),
      ]);
      outcomes.push(answers.filter(({ status }) => status === 403).length);
    }
    expect(outcomes).toEqual(Array(20).fill(1));
  });

  it('a temporary dedicated administrator cannot act as the accounts of dedicated-admin', async () => {
    const forever = binding('deputy-for-ever', 'dedicated-admins-cluster', user('deputy'));
    const robot = as('system:serviceaccount:dedicated-admin:default');
    expect(outcomeOf(await clients.deputy.post(collectionOf(forever), forever, robot))).toMatch(
      /^403 .*cannot impersonate/,
    );
    expect(await may(clients.deputy, 'get secrets in dedicated-admin')).toBe(false);
  });

  it('an impersonator grants only until the right to impersonate expires', async () => {
    const robot = as('system:serviceaccount:mill:default');
    const grant = (name, time) => {
      const object = binding(`mill/${name}`, 'admin', user('interim'), time);
      return clients.interim.post(collectionOf(object), object, robot);
    };
    const answers = [await grant('for-ever'), await grant('later', until + 1000), await grant('same', until)];
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 201]);
  });

  it('a token that an impersonator requests expires with that right', async () => {
    const path = '/api/v1/namespaces/mill/serviceaccounts/default/token';
    const { body } = await clients.interim.post(
      path,
      { spec: { expirationSeconds: 86_400 } },
      as('system:serviceaccount:mill:default'),
    );
    expect(until - Date.parse(body.status.expirationTimestamp)).toBeGreaterThanOrEqual(0);
    expect(until - Date.parse(body.status.expirationTimestamp)).toBeLessThanOrEqual(2_000);
  });

  const masters = { ...as('system:admin'), 'impersonate-group': 'system:masters' };
  const forever = binding('regent-for-ever', 'cluster-admin', user('regent'));
  const TOKENS = '/apis/oauth.openshift.io/v1/oauthaccesstokens';
  const publicKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({
    type: 'spki',
    format: 'pem',
  });
  const token = {
    metadata: { name: `sha256~${'a'.repeat(43)}` },
    clientName: 'openshift-challenging-client',
    redirectURI: 'https://localhost/oauth/token/implicit',
    scopes: ['user:full'],
    userName: 'someone',
    userUID: 'some-uid',
    expiresIn: 60,
  };

  it.each([
    ['bind for ever as a master', collectionOf(forever), forever, masters, 'only until then'],
    [
      'add a member as a master',
      `${USERS}/groups`,
      storedGroup('regents', ['regent']),
      masters,
      'impersonate expires',
    ],
    [
      'request a project as someone else',
      PROJECT_REQUESTS,
      { metadata: { name: 'manor' } },
      masters,
      'impersonate expires',
    ],
    ['make a token for someone else', TOKENS, token, undefined, 'could grant access for longer'],
    [
      'issue a certificate',
      '/apis/postern.io/v1/clientcertificaterequests',
      { spec: { user: 'miller', publicKey } },
      undefined,
      'could grant access for longer',
    ],
    [
      'add a subscriber',
      '/apis/postern.io/v1/subscribers',
      { metadata: { name: 'spy' }, spec: { eventTypes: ['user.*'] } },
      undefined,
      'only until some time',
    ],
    [
      'hand a namespace to a project',
      '/api/v1/namespaces',
      { metadata: { name: 'manor', labels: { 'postern.io/kubernetes': 'true' } } },
      undefined,
      'does not expire',
    ],
  ])('a temporary cluster-admin cannot %s', async (_, path, body, headers, why) => {
    expect(outcomeOf(await clients.regent.post(path, body, headers))).toMatch(new RegExp(`^403 .*${why}`));
  });

  it.each([
    ['binding', (name) => stack.admin.delete(pathOf(binding(`mill/${name}`, 'admin', [])))],
    ['membership', (name) => stack.admin.patch(`${USERS}/groups/${name}`, { users: [] })],
    ['user', (name) => stack.admin.delete(`${USERS}/users/${name}`)],
  ])('no write is stored after the %s that allowed it is gone', async (what, revoke) => {
    const name = `leaving-${what}`;
    const leaver = await stack.user(name);
    await create(
      stack.admin,
      storedGroup(name, [name]),
      binding(`mill/${name}`, 'admin', { kind: 'Group', name }),
    );
    let stored = 0;
    let revoked;
    const writer = async () => {
      const write = () =>
        leaver.post('/api/v1/namespaces/mill/configmaps', { metadata: { generateName: 'late-' } });
      while ((await write()).status === 201) if (++stored === 30) revoked = revoke(name);
    };
    await Promise.all(Array.from({ length: 16 }, writer));
    expect((await revoked).status).toBe(200);
    const [last] = await stack.sql(
      `select kind from log.events where kind <> 'OAuthAccessToken' and (name = $1 or event like $2) order by position desc limit 1`,
      [name, `%"actor":{"name":"${name}"%`],
    );
    expect(last.kind).not.toBe('ConfigMap');
  });
}
