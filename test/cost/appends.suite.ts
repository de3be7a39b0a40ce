import { eventually } from '@postern/testing';
import { fillProject } from '../api/log-writer.js';
import { PROJECTS, create, namesIn, newProject, outcomeOf, role, rule } from '../policy/objects.js';

const MiB = 1024 * 1024;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const annotations = { note: 'x'.repeat(250_000) };

/** However much one request removes, no append is large. */
export function appends(stack) {
  const maps = (project) => `/api/v1/namespaces/${project}/configmaps`;
  let owner;
  beforeAll(async () => void (owner = await stack.user('hoarder')));

  async function withLargeMaps(project) {
    await newProject(owner, project);
    const data = { value: 'x'.repeat(MiB - 100) };
    for (const n of upTo(8)) await owner.create(maps(project), { metadata: { name: `map-${n}` }, data });
  }

  /** The size of the largest append while `work` runs, in whole MiB. */
  async function largestAppendDuring(work) {
    const head = await stack.head();
    await work();
    const [{ bytes }] = await stack.sql(
      'select max(bytes) as bytes from (select sum(bytes) as bytes from log.events where position > $1 group by append_end) as appends',
      [head],
    );
    return Math.ceil(bytes / MiB);
  }

  it('empties a project in batches, its roles too', async () => {
    await withLargeMaps('hoard');
    for (const n of upTo(16))
      await create(owner, role(`hoard/role-${n}`, [rule('get', 'pods')], { annotations }));
    const largest = await largestAppendDuring(async () => {
      await owner.delete(`${PROJECTS}/hoard`);
      await eventually(async () => (await stack.admin.get(`${PROJECTS}/hoard`)).status === 404);
    });
    expect(largest).toBeLessThanOrEqual(3);
  });

  it('deletes a collection in batches', async () => {
    await withLargeMaps('heap');
    const largest = await largestAppendDuring(async () =>
      expect((await owner.delete(maps('heap'))).status).toBe(200),
    );
    expect(largest).toBeLessThanOrEqual(3);
    expect(await namesIn(owner, maps('heap'))).toEqual([]);
  });

  it('deletes none of a large collection if the last one is refused', async () => {
    await newProject(owner, 'pile');
    const path = '/apis/rbac.authorization.k8s.io/v1/namespaces/pile/rolebindings';
    const roleRef = { kind: 'ClusterRole', name: 'view' };
    for (const n of upTo(10))
      await owner.create(path, { metadata: { name: `big-${n}`, annotations }, roleRef });
    // It comes back as the newest.
    await stack.admin.delete(`${path}/dedicated-admins-project`);
    await eventually(async () => (await owner.get(`${path}/dedicated-admins-project`)).status === 200);
    const before = await namesIn(owner, path);
    expect((await owner.delete(path)).status).toBe(403);
    expect(await namesIn(owner, path)).toEqual(before);
  });

  it("deletes an account's many secrets in batches", async () => {
    await newProject(owner, 'vault');
    const path = '/api/v1/namespaces/vault';
    await owner.create(`${path}/serviceaccounts`, { metadata: { name: 'bot' } });
    const ofBot = { ...annotations, 'kubernetes.io/service-account.name': 'bot' };
    for (const n of upTo(16)) {
      const metadata = { name: `bot-${n}`, annotations: ofBot };
      await owner.create(`${path}/secrets`, { metadata, type: 'kubernetes.io/service-account-token' });
    }
    const largest = await largestAppendDuring(async () => {
      await owner.delete(`${path}/serviceaccounts/bot`);
      await eventually(async () =>
        (await namesIn(owner, `${path}/secrets`)).every((name) => !name.startsWith('bot')),
      );
    });
    expect(largest).toBeLessThanOrEqual(2);
  });

  it('applies the default quota of objects to a new installation', async () => {
    await newProject(owner, 'full');
    await fillProject(stack, 'full', 10_000);
    expect(outcomeOf(await owner.post(maps('full'), { metadata: { name: 'more' } }))).toMatch(
      /^403 exceeded quota: the project "full" may have at most 10000 objects \(it has 10017, and this adds 1\); .*POSTERN_MAX_OBJECTS_PER_PROJECT$/,
    );
  });
}
