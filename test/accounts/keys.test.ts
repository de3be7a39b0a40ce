import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { eventually, needs, useStack } from '@postern/testing';
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { loginsIn, newProject, passwordIn, whoIs } from './project.js';
import { filesBelow, spellingsOf, tablesOf } from './stored-data.js';

const KEYS = '/apis/postern.io/v1/signingkeys';
const KUBEADMIN = '/api/v1/namespaces/kube-system/secrets/kubeadmin';

const stack = useStack({ embedded: true, env: { POSTERN_LOG_LEVEL: 'debug' } });

let ana;
let shop;
beforeAll(async () => {
  ana = await stack.user('ana');
  shop = await newProject(ana, 'shop');
});

const rotate = (client = stack.admin, args = '', dataDir = stack.settings.dataDir) =>
  client.postern(`keys rotate ${args}`, { env: { POSTERN_DATA_DIR: dataDir } });
const sealingKeys = async () => (await readFile(stack.settings.files.sealingKeys, 'utf8')).trim().split('\n');
const publishedKeys = async () => createLocalJWKSet((await stack.admin.get('/openid/v1/jwks')).body);

needs('kubectl').it('keeps every secret out of the database, JetStream and the logs', async () => {
  const secrets = {
    applied: 'first-value-8c1f2e7a9b',
    reapplied: 'second-value-51d0c3e6f4',
    refused: 'refused-value-0e9d7b2c6a',
    literal: 'literal-value-77aa41bd09',
    clientSecret: 'client-secret-3f5e8a1c2d',
    password: 'bens-password-6b4d9f0e17',
    wrongPassword: 'wrong-password-2a7c5e9d31',
    kubeadminPassword: stack.kubeadminPassword,
  };
  const apply = async (object) =>
    (await stack.admin.kubectl('apply -f -', { input: JSON.stringify(object) })).code;
  const secret = (fields) => ({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name: 'db', namespace: 'shop' },
    ...fields,
  });
  const client = { apiVersion: 'oauth.openshift.io/v1', kind: 'OAuthClient', metadata: { name: 'wiki' } };
  expect([
    await apply(secret({ stringData: { password: secrets.applied } })),
    await apply(secret({ data: { password: btoa(secrets.reapplied) } })),
    await apply(secret({ stringData: { 'bad key': secrets.refused } })),
    await apply({ ...client, grantMethod: 'auto', secret: secrets.clientSecret }),
    (await ana.kubectl(`create secret generic other -n shop --from-literal=key=${secrets.literal}`)).code,
  ]).toEqual([0, 0, 1, 0, 0]);

  await stack.htpasswd({ ben: secrets.password });
  await expect(stack.login('ben', secrets.wrongPassword)).rejects.toThrow('401');
  const pullPassword = passwordIn(await shop.pullSecret('builder'));
  const tokens = {
    login: (await stack.login('ben', secrets.password)).token,
    kubeadmin: (await stack.login('kubeadmin', secrets.kubeadminPassword)).token,
    stored: await shop.token('default'),
    requested: await shop.requestedToken('default'),
    pullPassword,
    registry: (
      await stack.anonymous.get('/registry/token?service=registry', {
        authorization: `Basic ${btoa(`builder:${pullPassword}`)}`,
      })
    ).body.token,
  };
  for (const [name, token] of Object.entries(tokens)) {
    await whoIs(stack, token);
    await stack.admin.create('/apis/authentication.k8s.io/v1/tokenreviews', { spec: { token } });
    // The last characters of a token are its secret part.
    secrets[`${name} token`] = token.slice(-40);
  }
  Object.assign(secrets, {
    privateKey: 'BEGIN PRIVATE KEY',
    sealingKey: (await sealingKeys())[0],
    passwordHash: atob((await stack.admin.get(KUBEADMIN)).body.data.kubeadmin),
  });

  // A label is not secret. Finding the last one written shows that the search sees what it should.
  const label = 'visible-label-4e2b8d';
  await ana.patch(`${shop.secrets}/db`, { metadata: { labels: { label } } });
  const places = await eventually(async () => {
    const found = {
      ...(await tablesOf(stack)),
      jetstream: await filesBelow(join(stack.settings.dataDir, 'nats')),
      'server logs': await filesBelow(join(stack.settings.dataDir, 'logs')),
      'service logs': stack.logs,
    };
    const withLabel = Object.keys(found).filter((place) => found[place].includes(label));
    const projections = [expect.stringMatching(/^gateway\./), expect.stringMatching(/^service_accounts\./)];
    expect(withLabel).toEqual(expect.arrayContaining(['log.events', 'jetstream', ...projections]));
    return found;
  });
  const leaks = Object.entries(secrets).flatMap(([name, value]) =>
    Object.keys(places)
      .filter((place) => spellingsOf(value).some((spelling) => places[place].includes(spelling)))
      .map((place) => `${name} in ${place}`),
  );
  expect(leaks).toEqual([]);
});

describe('signing keys', () => {
  it('show their private half to no one, and take none from a client', async () => {
    const sent = { metadata: { name: 'brought' }, privateKey: 'mine' };
    const created = await stack.admin.post(KEYS, sent);
    const answers = [created, await stack.admin.get(KEYS), await stack.admin.get(`${KEYS}/brought`)];
    const watch = await stack.admin.watch(KEYS);
    const texts = [...answers.map(({ text }) => text), JSON.stringify(await watch.next())];
    watch.close();
    for (const text of texts) {
      expect(text).toContain('PUBLIC KEY');
      expect(text).not.toMatch(/private|sealed/i);
    }
    const token = await shop.requestedToken('default');
    expect(decodeProtectedHeader(token).kid).toBe(created.body.status.keyID);
    expect(await whoIs(stack, token)).toBe(shop.userOf('default'));
  });

  it("revoke their requested tokens when deleted, but no Secret's token", async () => {
    await stack.admin.create(KEYS, { metadata: { name: 'leaked' } });
    await shop.addAccount('robot');
    const tokens = [await shop.requestedToken('robot'), await shop.token('robot')];
    const holders = () => Promise.all(tokens.map((token) => whoIs(stack, token)));
    expect(await holders()).toEqual([shop.userOf('robot'), shop.userOf('robot')]);
    await stack.admin.delete(`${KEYS}/leaked`);
    expect(await holders()).toEqual([401, shop.userOf('robot')]);
    await expect(jwtVerify(tokens[0], await publishedKeys())).rejects.toThrow('no applicable key');
  });

  it('keep the last of a purpose', async () => {
    const { items } = (await stack.admin.get(KEYS)).body;
    const only = items.find(({ spec }) => spec.purpose === 'registry-tokens');
    expect((await stack.admin.delete(`${KEYS}/${only.metadata.name}`)).status).toBe(409);
  });
});

describe('postern keys rotate', () => {
  it('changes nothing for a caller without the right, or with the wrong data directory', async () => {
    const before = [await sealingKeys(), (await stack.admin.get(KEYS)).body.items];
    const elsewhere = join(stack.site.directory, 'elsewhere');
    expect((await rotate(ana)).stderr).toContain('forbidden');
    expect((await rotate(stack.admin, '', elsewhere)).stderr).toContain('set POSTERN_DATA_DIR');
    await stack.admin.postern('init', { env: { POSTERN_DATA_DIR: elsewhere } });
    expect((await rotate(stack.admin, '', elsewhere)).stderr).toContain(
      'is not the file that the server reads',
    );

    const draft = `${stack.settings.files.sealingKeys}.new`;
    await writeFile(draft, '');
    expect((await rotate()).stderr).toContain('another rotation');
    await rm(draft);
    expect([await sealingKeys(), (await stack.admin.get(KEYS)).body.items]).toEqual(before);
  });

  it('changes both keys, and breaks no token and no Secret, even without the earlier sealing key', async () => {
    const large = { metadata: { name: 'large' }, stringData: { value: 'x'.repeat(1_000_000) } };
    const client = { metadata: { name: 'mail' }, grantMethod: 'auto', secret: 'kept' };
    await ana.create(shop.secrets, large);
    await stack.admin.create('/apis/oauth.openshift.io/v1/oauthclients', client);
    const secrets = (await shop.read(shop.secrets)).items;
    const [stored, requested] = [await shop.token('default'), await shop.requestedToken('default')];
    const earlierKeys = await sealingKeys();

    expect(await rotate()).toMatchObject({ code: 0, stderr: '' });
    const [newKey, ...kept] = await sealingKeys();
    expect(kept).toEqual(earlierKeys);
    expect((await stat(stack.settings.files.sealingKeys)).mode & 0o777).toBe(0o600);
    const later = await shop.requestedToken('default');
    expect(decodeProtectedHeader(later).kid).not.toBe(decodeProtectedHeader(requested).kid);

    await writeFile(stack.settings.files.sealingKeys, newKey);
    await stack.restart();
    for (const token of [stored, requested, later]) {
      expect(await whoIs(stack, token)).toBe(shop.userOf('default'));
      expect((await jwtVerify(token, await publishedKeys())).payload.sub).toBe(shop.userOf('default'));
    }
    expect((await shop.read(shop.secrets)).items).toEqual(secrets);
    expect((await stack.admin.get('/apis/oauth.openshift.io/v1/oauthclients/mail')).body.secret).toBe('kept');
  });
});

describe('a restart with other settings', () => {
  let before;
  beforeAll(async () => {
    before = { pull: await shop.pullSecret('builder'), requested: await shop.requestedToken('builder') };
    expect((await stack.admin.delete(KUBEADMIN)).status).toBe(200);
    Object.assign(stack.process.env, {
      POSTERN_TOKEN_ALGORITHM: 'RS256',
      POSTERN_REGISTRY_HOSTS: 'a.example.org,b.example.org:5000',
    });
    await stack.restart();
  });

  it('signs with the other algorithm, and keeps earlier tokens', async () => {
    const token = await shop.requestedToken('builder');
    expect((await jwtVerify(token, await publishedKeys())).protectedHeader.alg).toBe('RS256');
    for (const each of [token, before.requested])
      expect(await whoIs(stack, each)).toBe(shop.userOf('builder'));
  });

  it('names the new hosts in the pull secrets, with the same password', () =>
    eventually(async () => {
      const [login] = Object.values(loginsIn(before.pull));
      expect(loginsIn(await shop.pullSecret('builder'))).toEqual({
        'a.example.org': login,
        'b.example.org:5000': login,
      });
    }));

  it('does not bring kubeadmin back, and nor does a request', async () => {
    expect((await stack.admin.get(KUBEADMIN)).status).toBe(404);
    const again = { metadata: { name: 'kubeadmin' }, stringData: { kubeadmin: 'x' } };
    expect((await stack.admin.post('/api/v1/namespaces/kube-system/secrets', again)).status).toBe(403);
  });
});
