import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { closedPort, eventually, userWithToken } from '@postern/testing';
import { RBAC } from './world.js';

export const CLUSTERS = '/apis/postern.io/v1/clusters';
export const ACCOUNT = '/api/v1/namespaces/postern-system/serviceaccounts/postern';
export const SECRETS = '/api/v1/namespaces/postern-system/secrets';
const EAST = `${CLUSTERS}/east`;

/** A token of Postern's account that is bound to the same Secret as the stored one, and so is revoked with it. */
export async function twinToken(world, name, api, expirationSeconds = 86_400) {
  const { status } = (await world.stack.admin.get(`${CLUSTERS}/${name}`)).body;
  const boundObjectRef = { apiVersion: 'v1', kind: 'Secret', name: status.credentialSecret };
  return (await api.admin.create(`${ACCOUNT}/token`, { spec: { expirationSeconds, boundObjectRef } })).status
    .token;
}

export const secretsIn = async (api) =>
  (await api.admin.get(SECRETS)).body.items.map(({ metadata }) => metadata.name);

/** A copy of the administrator's kubeconfig, after `edit`. */
async function kubeconfigOf(api, name, edit, encode = (text) => text) {
  const original = await api.admin.kubeconfig();
  const config = JSON.parse(await readFile(original, 'utf8'));
  edit(config.clusters[0].cluster, config.users[0]);
  const path = join(dirname(original), name);
  await writeFile(path, encode(JSON.stringify(config, null, 2)));
  return path;
}

export function registrationSuite(world) {
  describe('registration', () => {
    const admin = () => world.stack.admin;
    const east = async () => (await admin().get(EAST)).body;
    const add = (name, kubeconfig, flags = '') =>
      admin().postern(`cluster add ${name} --cluster-kubeconfig ${kubeconfig} ${flags}`);
    const refusal = ({ status, body }) => `${status} ${body.message}`;

    it("stores the account's credential, and shows only what is known about it", async () => {
      const { spec, status, ...rest } = await east();
      const system = (await world.east.admin.get('/api/v1/namespaces/kube-system')).body;
      expect(Object.keys(rest).sort()).toEqual(['apiVersion', 'kind', 'metadata']);
      expect(spec).toMatchObject({ server: world.east.url, allProjects: true });
      expect(status.id).toBe(system.metadata.uid);
      expect(status.conditions).toContainEqual(expect.objectContaining({ type: 'Ready', status: 'True' }));
      expect(Date.parse(status.credentialExpiresAt)).toBeGreaterThan(Date.now() + 29 * 86_400_000);
      expect(await secretsIn(world.east)).toEqual([status.credentialSecret]);
    });

    it('lets only a lasting, unscoped cluster-admin write', async () => {
      const rules = [{ apiGroups: ['postern.io'], resources: ['clusters', 'clusters/rotate'], verbs: ['*'] }];
      await admin().create(`${RBAC}/clusterroles`, { metadata: { name: 'cluster-writer' }, rules });
      const inAnHour = new Date(Date.now() + 3_600_000).toISOString();
      const bindings = [
        await world.grant('cluster-writer', 'reg-writer'),
        await world.grant('cluster-admin', 'reg-temporary', undefined, { 'postern.io/expires-at': inAnHour }),
        await world.grant('cluster-admin', 'reg-east', undefined, { 'postern.io/clusters': 'east' }),
        await world.grant('cluster-admin', 'reg-scoped'),
      ];
      const callers = [
        [await world.stack.user('reg-writer'), /only a cluster-admin whose grant does not expire/],
        [await world.stack.user('reg-temporary'), /your right to change it expires at/],
        [await world.stack.user('reg-east'), /cannot \w+ resource "clusters/],
        [
          await userWithToken(admin(), 'reg-scoped', ['role:cluster-admin:*:!']),
          /a scoped token cannot change/,
        ],
      ];
      const spec = { server: `https://127.0.0.1:${await closedPort()}` };
      for (const [caller, why] of callers) {
        const responses = [
          await caller.post(CLUSTERS, { metadata: { name: 'other' }, spec, token: 'token' }),
          await caller.patch(EAST, { spec: { paused: true } }),
          await caller.post(`${EAST}/rotate`, {}),
          await caller.delete(EAST),
        ];
        for (const response of responses)
          expect(refusal(response)).toMatch(new RegExp(`^403 .*${why.source}`));
      }
      for (const binding of bindings) await admin().delete(binding);
    });

    it('never sends the stored token to another endpoint, or shows it to a patch', async () => {
      for (const spec of [
        { server: 'https://localhost:1' },
        { tlsServerName: 'other' },
        { certificateAuthority: null },
      ])
        expect(refusal(await admin().patch(EAST, { spec }))).toMatch(/^400 .* needs a new token/);
      const copy = [{ op: 'copy', from: '/token', path: '/spec/projectSelector' }];
      const response = await admin().patch(EAST, copy, { 'content-type': 'application/json-patch+json' });
      expect(response.status).toBe(200);
      expect(response.body.spec).not.toHaveProperty('projectSelector');
    });

    it('stores a token only if its cluster accepts it, and connects a cluster only once', async () => {
      const { spec } = await east();
      const post = async (changes, token) =>
        refusal(
          await admin().post(CLUSTERS, { metadata: { name: 'twin' }, spec: { ...spec, ...changes }, token }),
        );
      const token = await twinToken(world, 'east', world.east);
      expect(await post({}, 'wrong')).toMatch(/^422 .*token: .* rejects it: Unauthorized/);
      expect(await post({ certificateAuthority: undefined }, token)).toMatch(
        /^422 .*cannot reach .*certificate/,
      );
      expect(await post({}, token)).toMatch(/^409 .*already connected as "east"/);
    });

    it('keeps a token that kubectl applies out of events, annotations and logs, and renews it in time', async () => {
      const token = await twinToken(world, 'east', world.east, 600);
      const { apiVersion, kind, spec, status } = await east();
      const input = JSON.stringify({ apiVersion, kind, metadata: { name: 'east' }, spec, token });
      expect(await admin().kubectl('apply -f -', { input })).toMatchObject({ code: 0 });

      const events = () =>
        world.stack.sql(`select e::text as text from log.events e where e::text like '%cluster.%'`);
      await eventually(async () =>
        (await events()).some(({ text }) => text.includes('cluster.credential-renewed')),
      );
      const renewed = await east();
      expect(renewed.status.credentialSecret).toBe(status.credentialSecret);
      expect(renewed.status.credentialExpiresAt >= status.credentialExpiresAt).toBe(true);
      expect(renewed.metadata.annotations).toHaveProperty([
        'kubectl.kubernetes.io/last-applied-configuration',
      ]);
      // So no request that was under way has failed.
      expect((await world.east.admin.get('/api', { authorization: `Bearer ${token}` })).status).toBe(200);
      for (const text of [JSON.stringify(await events()), world.stack.logs, world.service.logs]) {
        expect(text).not.toMatch(/eyJ[\w-]+\.eyJ/);
        expect(text).not.toContain(world.east.admin.token);
      }
    });

    it('takes a token from a server-side apply, without a conflict, and does not show it', async () => {
      const { apiVersion, kind, spec, status } = await east();
      const token = await twinToken(world, 'east', world.east, 40 * 86_400);
      const configuration = { apiVersion, kind, metadata: { name: 'east' }, spec, token };
      const headers = { 'content-type': 'application/apply-patch+yaml' };
      const { body, text } = await admin().patch(`${EAST}?fieldManager=test`, configuration, headers);
      expect(body.status.credentialExpiresAt > status.credentialExpiresAt).toBe(true);
      expect(text).not.toContain(token);
    });

    it('appends no event for a check that finds nothing new', async () => {
      const count = () =>
        world.stack.sql(`select count(*) from log.events e where e::text like '%cluster-health%'`);
      const before = await count();
      for (let round = 0; round < 3; round++)
        expect((await admin().create(`${EAST}/check`, {})).status).toMatchObject({
          ready: true,
          reason: 'Connected',
        });
      expect(await count()).toEqual(before);
    });

    it('refuses what cannot work before it changes the cluster', async () => {
      const before = await secretsIn(world.east);
      const good = await world.east.admin.kubeconfig();
      const cases = [
        [() => add('twin', good), 'this cluster is already connected as "east"'],
        [() => add('east', good, '--selector a=(b'), 'spec.projectSelector: Invalid value'],
        [async () => add('east', await world.east.user.kubeconfig()), 'is not a cluster-admin of'],
      ];
      for (const [run, message] of cases)
        expect(await run()).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
      expect(await secretsIn(world.east)).toEqual(before);
    });

    it('is safe to repeat, here with a credential plugin in a UTF-16 file', async () => {
      const before = await east();
      const credential = JSON.stringify({ status: { token: world.east.admin.token } });
      const exec = { apiVersion: 'client.authentication.k8s.io/v1', command: 'echo', args: [credential] };
      const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
      const kubeconfig = await kubeconfigOf(
        world.east,
        'plugin',
        (_, entry) => (entry.user = { exec }),
        utf16,
      );

      expect(await add('east', kubeconfig)).toMatchObject({ code: 0, stdout: 'cluster "east" updated\n' });
      const after = await east();
      expect([after.metadata.uid, after.spec]).toEqual([before.metadata.uid, before.spec]);
      expect(after.status.credentialSecret).not.toBe(before.status.credentialSecret);
      expect(await secretsIn(world.east)).toEqual([after.status.credentialSecret]);
    });
  });
}
