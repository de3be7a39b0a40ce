import { eventually, startHttps, TestAuthority, useStack } from '@postern/testing';
import { decide, submit } from '../policy/access-requests.js';
import { EXPIRES_AT, PROJECTS, PROJECT_REQUESTS, binding, create, newProject } from '../policy/objects.js';
import { outcomeOf, pathOf, post, read, role, user } from '../policy/objects.js';

/** Its accounts, their secrets and its bindings. */
const OBJECTS_OF_NEW_PROJECT = 17;
const KiB = 1024;

const stack = useStack({
  env: {
    POSTERN_MAX_PROJECTS_PER_USER: '3',
    POSTERN_MAX_OBJECTS_PER_PROJECT: String(OBJECTS_OF_NEW_PROJECT + 10),
    POSTERN_MAX_BYTES_PER_PROJECT: '1Mi',
    POSTERN_MAX_TOKENS_PER_USER: '3',
  },
});

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const inProject = (kind, namespace, name, fields) => ({
  apiVersion: 'v1',
  kind,
  metadata: { name, namespace },
  ...fields,
});
const refusal = (setting) => expect.stringMatching(`^403 exceeded quota: .*${setting}$`);
const sorted = (answers) => answers.map(outcomeOf).sort((a, b) => String(a).localeCompare(String(b)));
const request = (client, name) => client.post(PROJECT_REQUESTS, { metadata: { name } });

it('gives a requester exactly so many projects, however many are asked for at once', async () => {
  const ana = await stack.user('ana');
  const answers = await Promise.all(upTo(8).map((n) => request(ana, `ana-${n}`)));
  expect(sorted(answers)).toEqual([
    ...Array(3).fill(201),
    ...Array(5).fill(refusal('POSTERN_MAX_PROJECTS_PER_USER')),
  ]);

  await ana.delete(`${PROJECTS}/${answers.find(({ status }) => status === 201).body.metadata.name}`);
  expect(outcomeOf(await request(ana, 'ana-again'))).toBe(201);
});

it('stops a requester whose deleted projects a cluster keeps from ending', async () => {
  const authority = await TestAuthority.root('cluster');
  const answers = {
    '/version': { major: '1', minor: '34', gitVersion: 'v1.34.0' },
    '/api/v1/namespaces/kube-system': { metadata: { uid: 'stand-in' } },
  };
  const cluster = await startHttps(await authority.server('127.0.0.1'), ({ url }) =>
    answers[url.pathname] ? { body: answers[url.pathname] } : { status: 500 },
  );
  const clusters = '/apis/postern.io/v1/clusters';
  const server = `https://127.0.0.1:${cluster.port}`;
  const spec = { server, certificateAuthority: authority.cert, allProjects: true, paused: true };
  await stack.admin.create(clusters, { metadata: { name: 'stuck' }, spec, token: 'any' });
  const tom = await stack.user('tom');
  try {
    for (const n of upTo(6)) {
      expect(outcomeOf(await request(tom, `tom-${n}`))).toBe(201);
      await tom.delete(`${PROJECTS}/tom-${n}`);
    }
    expect(outcomeOf(await request(tom, 'tom-more'))).toMatch(
      /^403 .* at most 3 projects, or 6 with those that are still terminating; wait/,
    );
  } finally {
    await stack.admin.delete(`${clusters}/stuck`);
    await cluster.close();
  }
  await eventually(async () => outcomeOf(await request(tom, 'tom-more')) === 201);
});

it('exempts a cluster-admin from the quota of projects', async () => {
  const root = await stack.user('root');
  await create(stack.admin, binding('root', 'cluster-admin', user('root')));
  expect(sorted(await Promise.all(upTo(4).map((n) => request(root, `root-${n}`))))).toEqual(
    Array(4).fill(201),
  );
});

it("counts a project's objects over all of their owners, however many are sent at once", async () => {
  await newProject(stack.admin, 'many');
  const objects = upTo(8).flatMap((n) => [
    inProject('ConfigMap', 'many', `map-${n}`),
    inProject('Secret', 'many', `secret-${n}`),
    role(`many/role-${n}`, []),
  ]);
  expect(sorted(await Promise.all(objects.map((object) => post(stack.admin, object))))).toEqual([
    ...Array(10).fill(201),
    ...Array(14).fill(refusal('POSTERN_MAX_OBJECTS_PER_PROJECT')),
  ]);
});

it("counts a project's bytes, secret ones too, and whether they come in new objects or old", async () => {
  await newProject(stack.admin, 'large');
  const value = 'x'.repeat(300 * KiB);
  const objects = upTo(3).flatMap((n) => [
    inProject('ConfigMap', 'large', `map-${n}`, { data: { value } }),
    inProject('Secret', 'large', `secret-${n}`, { data: { value } }),
  ]);
  const tooLarge = refusal('POSTERN_MAX_BYTES_PER_PROJECT');
  expect(sorted(await Promise.all(objects.map((object) => post(stack.admin, object))))).toEqual([
    ...Array(3).fill(201),
    ...Array(3).fill(tooLarge),
  ]);
  const small = inProject('ConfigMap', 'large', 'small');
  await create(stack.admin, small);
  expect(outcomeOf(await stack.admin.patch(pathOf(small), { data: { value } }))).toEqual(tooLarge);
});

it("counts a user's live tokens, from logins and from the API", async () => {
  await stack.htpasswd({ ben: 'secret' });
  const [first] = await Promise.all(upTo(3).map(() => stack.login('ben', 'secret')));
  await expect(stack.login('ben', 'secret')).rejects.toThrow('POSTERN_MAX_TOKENS_PER_USER');
  await expect(stack.user('ben')).rejects.toThrow('POSTERN_MAX_TOKENS_PER_USER');

  const TOKENS = '/apis/oauth.openshift.io/v1/useroauthaccesstokens';
  await first.delete(`${TOKENS}/${(await read(first, TOKENS)).items[0].metadata.name}`);
  await expect(stack.login('ben', 'secret')).resolves.toBeDefined();
});

it('lets a project that is over its quotas be read, shrunk, revoked from and deleted', async () => {
  await newProject(stack.admin, 'over');
  const guests = binding('over/guests', 'view', [user('eva'), user('ivy')]);
  const map = inProject('ConfigMap', 'over', 'map', { data: { a: 'x'.repeat(KiB), b: 'y' } });
  await create(stack.admin, guests, map);
  const strict = await stack.serve('policy', {
    POSTERN_MAX_OBJECTS_PER_PROJECT: '1',
    POSTERN_MAX_BYTES_PER_PROJECT: '1',
  });
  // Either replica may answer, and only this one refuses.
  await eventually(
    async () =>
      (await stack.admin.post(`${pathOf(role('over/x')).slice(0, -2)}?dryRun=All`, role('over/x', [])))
        .status === 403,
  );

  const expiring = { metadata: { annotations: { [EXPIRES_AT]: '2080-01-01T00:00:00Z' } } };
  const attempts = upTo(10).flatMap(() => [
    stack.admin.patch(`${pathOf(guests)}?dryRun=All`, expiring),
    stack.admin.patch(`${pathOf(guests)}?dryRun=All`, { subjects: [user('eva')] }),
    stack.admin.delete(`${pathOf(guests)}?dryRun=All`),
  ]);
  expect(new Set(sorted(await Promise.all(attempts)))).toEqual(new Set([200]));
  expect((await read(stack.admin, pathOf(map))).data).toEqual(map.data);
  await stack.admin.delete(`${PROJECTS}/over`);
  await eventually(async () => (await stack.admin.get(`${PROJECTS}/over`)).status === 404);
  await strict.close();
});

it("counts an approval's binding against its project, but not the request", async () => {
  await newProject(stack.admin, 'packed');
  await create(stack.admin, ...upTo(10).map((n) => inProject('ConfigMap', 'packed', `filler-${n}`)));
  const name = await submit(await stack.user('asker'), 'view', 'packed');
  expect(outcomeOf(await decide(stack.admin, name, 'Approve'))).toEqual(
    refusal('POSTERN_MAX_OBJECTS_PER_PROJECT'),
  );
  await stack.admin.delete('/api/v1/namespaces/packed/configmaps/filler-0');
  expect(outcomeOf(await decide(stack.admin, name, 'Approve'))).toBe(201);
});
