import { generateKeyPairSync } from 'node:crypto';
import { jest } from '@jest/globals';
import { tokenDigest } from '@postern/api';
import { SignJWT, UnsecuredJWT } from 'jose';
import { requestedClaims, secretClaims } from './claims.js';
import { AccountTokenVerifier } from './verifier.js';

const API = 'https://postern.example.org';
const NOW = Date.parse('2030-01-01T00:00:00Z');
const BOT = 'system:serviceaccount:shop:bot';

const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const publicPem = publicKey.export({ type: 'spki', format: 'pem' });
const object = (kind, name, namespace?, fields = {}) => ({
  kind,
  metadata: { name, namespace, uid: `uid-of-${name}` },
  ...fields,
});
const sign = (claims, key = privateKey, alg = 'ES256') =>
  new SignJWT(claims).setProtectedHeader({ alg, kid: 'k1' }).sign(key);

const offboard = (name, position, time) => (world) =>
  (world.revocation = {
    kind: 'AccountTokenRevocation',
    metadata: { name, resourceVersion: String(position) },
    revokedAt: new Date(time).toISOString(),
  });

let now;
beforeEach(() => {
  now = NOW;
  jest.spyOn(Date, 'now').mockImplementation(() => now);
});
afterEach(() => jest.restoreAllMocks());

async function setUp() {
  const account = object('ServiceAccount', 'bot', 'shop');
  const stored = await sign(secretClaims(account, 'bot-token'));
  const world = {
    project: object('Namespace', 'shop'),
    account,
    secret: object('Secret', 'bot-token', 'shop', { sealed: { tokenDigest: tokenDigest(stored) } }),
    key: object('SigningKey', 'first', undefined, {
      spec: { purpose: 'account-tokens' },
      status: { algorithm: 'ES256', keyID: 'k1', publicKey: publicPem },
    }),
  };
  const list = (kind) => Object.values(world).filter((each) => each.kind === kind.kind);
  const get = (kind, name, namespace) =>
    list(kind).find(({ metadata }) => metadata.name === name && metadata.namespace === namespace);
  const reader = { list, get, header: get };
  const requestedBy = { users: ['ana', 'ben'], position: 50 };
  const request = {
    issuer: API,
    audiences: [API, 'vault'],
    lifetimeSeconds: 600,
    boundSecret: world.secret,
    requestedBy,
  };
  const claims = requestedClaims(account, request, NOW);
  const verifier = new AccountTokenVerifier({ read: (read) => read(reader) }, API);
  const nameOf = async (token) => (await verifier.verify(token))?.user.name;
  return { world, verifier, nameOf, claims, stored, requested: await sign(claims) };
}

it('returns synchronously for a cached token', async () => {
  const { verifier, stored, requested } = await setUp();
  const user = {
    name: BOT,
    uid: 'uid-of-bot',
    groups: ['system:serviceaccounts', 'system:serviceaccounts:shop'],
  };
  await verifier.verify(stored);
  await verifier.verify(requested);
  expect(verifier.verify(stored)).toEqual({ user, audiences: [API], secretName: 'bot-token' });
  expect(verifier.verify(requested)).toMatchObject({ user, audiences: [API] });
});

it.each([
  ['the project terminates', (world) => (world.project.metadata.deletionTimestamp = 'x'), false, false],
  ['the project is gone', (world) => delete world.project, false, false],
  ['the account is gone', (world) => delete world.account, false, false],
  ['the account is another', (world) => (world.account.metadata.uid = 'new'), false, false],
  ['the Secret is gone', (world) => delete world.secret, false, false],
  ['the Secret is another', (world) => (world.secret.metadata.uid = 'new'), true, false],
  ['the Secret holds another token', (world) => (world.secret.sealed.tokenDigest = 'new'), false, true],
  ['the key is gone', (world) => delete world.key, true, false],
  ['the key is another', (world) => (world.key.metadata.uid = 'new'), true, false],
  ['a requester is offboarded', offboard('ben', 51, NOW + 1), true, false],
  ['that happens on a slow clock', offboard('ana', 51, NOW - 9_000), true, false],
  ['that happens after a restore', offboard('ana', 7, NOW + 1), true, false],
  ['that happened before the request', offboard('ana', 50, NOW - 1), true, true],
  ['someone else is offboarded', offboard('cy', 51, NOW + 1), true, true],
  ['the last millisecond has come', () => (now += 599_999), true, true],
  ['the time is up', () => (now += 600_000), true, false],
  ['this clock is a minute behind', () => (now -= 60_000), true, true],
  ['this clock is further behind', () => (now -= 60_001), true, false],
])('validates cached tokens again when %s', async (_, change, storedHolds, requestedHolds) => {
  const { world, nameOf, stored, requested } = await setUp();
  expect([await nameOf(stored), await nameOf(requested)]).toEqual([BOT, BOT]);
  change(world);
  expect([await nameOf(stored), await nameOf(requested)]).toEqual(
    [storedHolds, requestedHolds].map((holds) => (holds ? BOT : undefined)),
  );
});

it.each([
  [['vault', 'mail'], undefined, ['vault']],
  [['mail'], undefined, undefined],
  [[], undefined, undefined],
  ['any', [API], [API, 'vault']],
])('matches the audiences %j', async (wanted, ofStored, ofRequested) => {
  const { verifier, stored, requested } = await setUp();
  expect((await verifier.verify(stored, wanted))?.audiences).toEqual(ofStored);
  expect((await verifier.verify(requested, wanted))?.audiences).toEqual(ofRequested);
});

it('accepts a token of release 0.1, which names no requester', async () => {
  const { world, nameOf, claims } = await setUp();
  offboard('ana', 51, NOW + 1)(world);
  expect(await nameOf(await sign({ ...claims, 'postern.io': undefined }))).toBe(BOT);
});

it('refuses what Postern did not issue', async () => {
  const { world, nameOf, claims, requested } = await setUp();
  const tokens = [
    '',
    'sha256~abc',
    'eyJ',
    'eyJ.eyJ.eyJ',
    requested.slice(0, -4),
    new UnsecuredJWT(claims).encode(),
    await sign(claims, Buffer.from(publicPem), 'HS256'),
    await sign(claims, generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey),
    await sign({ ...claims, exp: undefined }),
    await sign(secretClaims(world.account, 'bot-token')),
  ];
  for (const token of tokens) expect(await nameOf(token)).toBeUndefined();
});

it("does not take a registry's key for an account's", async () => {
  const { world, nameOf, requested } = await setUp();
  world.key.spec.purpose = 'registry-tokens';
  expect(await nameOf(requested)).toBeUndefined();
});
