import { createHash, randomUUID } from 'node:crypto';
import { eventually, expectStatus, userWithToken } from '@postern/testing';
import { binding, GROUPS, named, PROJECT_REQUESTS, RBAC, USERS } from '../operation/objects.js';
import { numberFrom, useCluster } from './cluster.js';

const ROUNDS = numberFrom('STALE_ALLOW_ROUNDS', 25);
const TIMEOUT_MS = 60_000 + ROUNDS * 2_000;

const GUARDED = '/api/v1/namespaces/vault/configmaps';
const BINDINGS = `${RBAC}/namespaces/vault/rolebindings`;
const SECRETS = '/api/v1/namespaces/vault/secrets';
const TOKENS = '/apis/oauth.openshift.io/v1/oauthaccesstokens';

const cluster = useCluster({ replicas: 2 });
let outsider, holder;

beforeAll(async () => {
  const admin = cluster.client();
  await admin.create(PROJECT_REQUESTS, named('vault'));
  outsider = (await userWithToken(admin, 'outsider')).token;
  holder = await admin.create(USERS, named('holder'));
  await admin.create(GROUPS, named('keepers'));
  await admin.create('/api/v1/namespaces/vault/serviceaccounts', named('robot'));
  for (const subject of [
    { kind: 'User', name: 'holder' },
    { kind: 'Group', name: 'keepers' },
    { kind: 'ServiceAccount', name: 'robot', namespace: 'vault' },
  ])
    await admin.create(BINDINGS, binding(subject.name, 'view', subject));
});

/** Each grants access, and returns a token that has it and the request that revokes it. */
const grants = {
  async binding(admin) {
    await admin.create(BINDINGS, binding('passing', 'view', { kind: 'User', name: 'outsider' }));
    return { token: outsider, revoke: () => admin.delete(`${BINDINGS}/passing`) };
  },
  async 'group membership'(admin) {
    expectStatus(await admin.patch(`${GROUPS}/keepers`, { users: ['outsider'] }), 200);
    return { token: outsider, revoke: () => admin.patch(`${GROUPS}/keepers`, { users: [] }) };
  },
  async 'OAuth token'(admin) {
    const secret = randomUUID();
    const name = `sha256~${createHash('sha256').update(secret).digest('base64url')}`;
    const fields = {
      clientName: 'openshift-challenging-client',
      redirectURI: 'https://localhost/',
      scopes: ['user:full'],
      userName: 'holder',
      userUID: holder.metadata.uid,
    };
    await admin.create(TOKENS, named(name, fields));
    return { token: `sha256~${secret}`, revoke: () => admin.delete(`${TOKENS}/${name}`) };
  },
  async "account's secret"(admin) {
    const metadata = { name: 'passing', annotations: { 'kubernetes.io/service-account.name': 'robot' } };
    await admin.create(SECRETS, { metadata, type: 'kubernetes.io/service-account-token' });
    const token = await eventually(async () => atob((await admin.get(`${SECRETS}/passing`)).body.data.token));
    return { token, revoke: () => admin.delete(`${SECRETS}/passing`) };
  },
};

describe.each([
  ['NATS running', false],
  ['NATS paused once it is acknowledged', true],
])('a revocation through one gateway, with %s', (_, pausing) => {
  it.each([
    ['binding', 403],
    ['group membership', 403],
    ['OAuth token', 401],
    ["account's secret", 401],
  ])(
    `%s: the other gateway answers the next request with %d, ${ROUNDS} times`,
    async (what, refusal) => {
      const signalNats = await cluster.signaller('nats');
      const outcomes = {};
      for (let round = 0; round < ROUNDS; round++) {
        const { token, revoke } = await grants[what](cluster.client(round % 2));
        const atTheOther = cluster.client(1 - (round % 2), token);
        const before = await atTheOther.get(GUARDED);
        expectStatus(await revoke(), 200);
        if (pausing) signalNats('SIGSTOP');
        const after = await atTheOther.get(GUARDED).finally(() => signalNats('SIGCONT'));
        const outcome = `${before.status}, then ${after.status}`;
        outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
      }
      expect(outcomes).toEqual({ [`200, then ${refusal}`]: ROUNDS });
    },
    TIMEOUT_MS,
  );
});
