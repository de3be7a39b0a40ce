import { X509Certificate } from 'node:crypto';
import { mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { needs, programPath, run, useStack } from '@postern/testing';
import { decodeJwt, jwtVerify } from 'jose';
import { loginsIn, newProject, whoIs } from './project.js';
import { startRegistry, writeImage } from './registry-server.js';

const hostAt = (site) => `127.0.0.1:${site.port + 8}`;
const stack = useStack({
  env: (site) => ({ POSTERN_REGISTRY_HOSTS: `${hostAt(site)}, images.example.org` }),
});

let ana;
let shop;
let lab;
beforeAll(async () => {
  ana = await stack.user('ana');
  shop = await newProject(ana, 'shop');
  lab = await newProject(ana, 'lab');
});

const basic = (password, user = 'anyone') => ({ authorization: `Basic ${btoa(`${user}:${password}`)}` });
const askFor = (scope, headers?) =>
  stack.anonymous.get(`/registry/token?service=registry&scope=${scope}`, headers);
const granted = async (scope, password) =>
  decodeJwt((await askFor(scope, basic(password))).body.token).access;

describe('the token endpoint', () => {
  it('gives a token of one minute that the published certificate verifies', async () => {
    const { status, headers, body } = await askFor('repository:shop/web:pull,push', basic(ana.token));
    const { publicKey } = new X509Certificate((await stack.anonymous.get('/registry/certificates')).text);
    const { payload } = await jwtVerify(body.token, publicKey);
    expect([status, headers['cache-control']]).toEqual([200, 'no-store']);
    expect(body).toEqual({
      token: body.token,
      access_token: body.token,
      expires_in: 60,
      issued_at: expect.any(String),
    });
    expect(payload).toEqual({
      iss: 'postern',
      sub: 'ana',
      aud: 'registry',
      iat: payload.iat,
      nbf: payload.iat,
      exp: payload.iat + 60,
      jti: expect.any(String),
      access: [{ type: 'repository', name: 'shop/web', actions: ['pull', 'push'] }],
    });
    expect(await whoIs(stack, body.token)).toBe(401);
  });

  it.each([
    [['user:info'], []],
    [['role:system:image-puller:shop'], ['pull']],
    [['role:edit:lab'], []],
    [['role:edit:shop'], ['pull', 'push']],
  ])("narrows a project's admin with the scopes %j to %j", async (scopes, actions) => {
    const access = await granted('repository:shop/web:*', (await stack.user('ana', scopes)).token);
    expect(access.flatMap((entry) => entry.actions)).toEqual(actions);
  });

  it('gives the anonymous only what is bound to them', async () => {
    const open = await newProject(ana, 'open');
    await open.bind('system:image-puller', { kind: 'Group', name: 'system:unauthenticated' });
    const { body } = await askFor('repository:shop/web:pull&scope=repository:open/web:pull,push');
    expect(decodeJwt(body.token).access).toEqual([
      { type: 'repository', name: 'open/web', actions: ['pull'] },
    ]);
  });

  it('lets everyone who is logged in pull from openshift', async () => {
    expect(await granted('repository:openshift/node:pull,push', await lab.token('default'))).toEqual([
      { type: 'repository', name: 'openshift/node', actions: ['pull'] },
    ]);
  });

  it('takes the same request as a form', async () => {
    const form = {
      grant_type: 'password',
      service: 'registry',
      scope: 'repository:shop/web:pull',
      username: 'x',
    };
    const post = (password) =>
      stack.anonymous.post('/registry/token', new URLSearchParams({ ...form, password }));
    expect(decodeJwt((await post(ana.token)).body.access_token).access).toHaveLength(1);
    expect((await post('')).status).toBe(401);
  });

  it.each(['wrong', ''])('answers the password %j with 401', async (password) => {
    expect((await askFor('repository:shop/web:pull', basic(password))).status).toBe(401);
  });
});

needs('docker-registry', 'skopeo').describe('a real registry', () => {
  let registry;
  let host;
  let image;
  let digest;
  beforeAll(async () => {
    host = hostAt(stack.site);
    image = join(stack.site.directory, 'image');
    digest = await writeImage(image);
    registry = await startRegistry(stack, host);
  });
  afterAll(() => registry?.close());

  /** skopeo with nothing but these logins, in a home of its own. */
  async function skopeoWith(logins) {
    const home = await mkdtemp(join(stack.site.directory, 'skopeo-'));
    const REGISTRY_AUTH_FILE = join(home, 'auth.json');
    await writeFile(REGISTRY_AUTH_FILE, JSON.stringify({ auths: logins }));
    const skopeo = (...args) =>
      run(programPath('skopeo'), ['--insecure-policy', ...args], { env: { HOME: home, REGISTRY_AUTH_FILE } });
    const remote = (name) => `docker://${host}/${name}`;
    const outcome = ({ code, stderr }, success) => (code === 0 ? success : stderr);
    return {
      push: async (name) =>
        outcome(await skopeo('copy', '--dest-tls-verify=false', `oci:${image}`, remote(name)), 'pushed'),
      delete: async (name) => outcome(await skopeo('delete', '--tls-verify=false', remote(name)), 'deleted'),
      async pull(name) {
        const pulled = await skopeo('copy', '--src-tls-verify=false', remote(name), `oci:${home}/pulled`);
        if (pulled.code !== 0) return pulled.stderr;
        return JSON.parse(await readFile(`${home}/pulled/index.json`, 'utf8')).manifests[0].digest;
      },
    };
  }
  const skopeoAs = async (project, account) => skopeoWith(loginsIn(await project.pullSecret(account)));
  const DENIED = /denied|authentication required/;

  it('lets builder push, and default pull but not push', async () => {
    expect(await (await skopeoAs(shop, 'builder')).push('shop/web:1')).toBe('pushed');
    const asDefault = await skopeoAs(shop, 'default');
    expect(await asDefault.pull('shop/web:1')).toBe(digest);
    expect(await asDefault.push('shop/web:2')).toMatch(DENIED);
  });

  it("lets another project's account do neither, until it is given system:image-puller", async () => {
    await (await skopeoAs(shop, 'builder')).push('shop/base:1');
    const stranger = await skopeoAs(lab, 'builder');
    expect(await stranger.pull('shop/base:1')).toMatch(DENIED);
    expect(await stranger.push('shop/base:2')).toMatch(DENIED);
    await shop.bind('system:image-puller', { kind: 'ServiceAccount', name: 'builder', namespace: 'lab' });
    expect(await stranger.pull('shop/base:1')).toBe(digest);
    expect(await stranger.push('shop/base:2')).toMatch(DENIED);
  });

  it('gives a deleted secret no new token, and its replacement one', async () => {
    const builder = await skopeoAs(lab, 'builder');
    expect(await builder.push('lab/web:1')).toBe('pushed');
    await lab.deleteSecret(await lab.pullSecret('builder'));
    expect(await builder.pull('lab/web:1')).toMatch(/invalid username\/password/);
    expect(await (await skopeoAs(lab, 'builder')).pull('lab/web:1')).toBe(digest);
  });

  it('leaves deleting and the catalog to those with cluster-wide rights', async () => {
    const builder = await skopeoAs(shop, 'builder');
    await builder.push('shop/old:1');
    expect(await builder.delete('shop/old:1')).toMatch(/401|UNAUTHORIZED/);
    const { token } = await stack.login('kubeadmin', stack.kubeadminPassword);
    const admin = await skopeoWith({ [host]: { auth: btoa(`kubeadmin:${token}`) } });
    expect(await admin.delete('shop/old:1')).toBe('deleted');

    const catalog = async (password) => {
      const { body } = await askFor('registry:catalog:*', basic(password));
      return (
        await fetch(`http://${host}/v2/_catalog`, { headers: { authorization: `Bearer ${body.token}` } })
      ).status;
    };
    expect([await catalog(token), await catalog(ana.token)]).toEqual([200, 401]);
  });

  it('changes its key without rejecting a request in between', async () => {
    const keys = '/apis/postern.io/v1/signingkeys';
    const old = (await stack.admin.get(keys)).body.items.find(
      ({ spec }) => spec.purpose === 'registry-tokens',
    );
    const builder = await skopeoAs(shop, 'builder');
    await stack.admin.create(keys, { metadata: { name: 'next' }, spec: { purpose: 'registry-tokens' } });
    expect(await builder.push('shop/web:3')).toBe('pushed');
    await registry.close();
    registry = await startRegistry(stack, host);
    expect((await stack.admin.delete(`${keys}/${old.metadata.name}`)).status).toBe(200);
    expect(await builder.pull('shop/web:3')).toBe(digest);
  });
});
