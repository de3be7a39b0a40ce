import { eventually } from '@postern/testing';
import { CLUSTERS, EXPIRES_AT, LEGACY, PROJECT_REQUESTS, PROJECTS, RBAC, USERS } from './objects.js';
import { account, binding, create, group, may, namesIn, newProject, on, outcomeOf } from './objects.js';
import { ownedBy, pathOf, post, read, storedGroup, user } from './objects.js';

const naming = (clusters) => ({ metadata: { annotations: { [CLUSTERS]: clusters } } });

/** What such a binding does in Postern itself. test/clusters shows what it does in a cluster. */
export function clusterGrants(stack) {
  let owner, dedicated;
  beforeAll(async () => {
    [owner, dedicated] = [await stack.user('split-owner'), await stack.user('split-dedicated')];
    await newProject(owner, 'split');
    await create(
      stack.admin,
      binding('split-dedicated', 'dedicated-admins-cluster', user('split-dedicated')),
    );
  });

  it('shows the project and nothing else, until it expires', async () => {
    const wes = await stack.user('split-wes');
    const granted = on('west', binding('split/wes', 'admin', user('split-wes')));
    expect((await post(owner, granted)).headers.warning).toContain('no connected cluster is named');
    expect((await read(owner, pathOf(granted))).roleRef.name).toBe('admin');
    expect(await namesIn(wes, PROJECTS)).toEqual(['split']);
    expect((await wes.get(`${PROJECTS}/split`)).status).toBe(200);
    const others = ['list secrets', 'create rolebindings.rbac.authorization.k8s.io', 'delete namespaces'];
    for (const words of others) expect(await may(wes, `${words} in split`)).toBe(false);

    await owner.patch(pathOf(granted), {
      metadata: { annotations: { [EXPIRES_AT]: '2001-01-01T00:00:00Z' } },
    });
    expect(await namesIn(wes, PROJECTS)).toEqual([]);
    await eventually(async () => (await owner.get(pathOf(granted))).status === 404);
  });

  it.each(['', ' ', '*', 'West', 'east west', 'east,', 'a,'.repeat(50) + 'a'])('refuses %j', async (text) => {
    expect(outcomeOf(await post(owner, on(text, binding('split/bad', 'view', user('x')))))).toMatch(
      /^422 .*postern.io\/clusters.*must (be names of|name at most 50) clusters/,
    );
  });

  it('is the same binding in authorization.openshift.io', async () => {
    const path = `${LEGACY}/namespaces/split/rolebindings`;
    const metadata = { name: 'legacy', ...naming('west').metadata };
    await owner.create(path, { metadata, roleRef: { name: 'edit' }, userNames: ['split-lea'] });
    const { headers } = await owner.patch(`${path}/legacy`, { userNames: ['split-lea', 'split-leo'] });
    expect(headers.warning).toContain('also for its new subjects');
    expect(await may(await stack.user('split-leo'), 'list secrets in split')).toBe(false);
  });

  it('keeps a dedicated administrator out of the whole of a cluster, by every way in', async () => {
    const subjects = [group('split-ops'), user('split-boss'), account('default', 'split-reused')];
    const whole = on('west', binding('split-whole', 'view', subjects));
    const ordinary = binding('split-ordinary', 'view', user('split-dedicated'));
    await stack.user('split-boss');
    await create(stack.admin, whole, storedGroup('split-ops', []));
    await create(dedicated, ordinary);
    const identity = { providerName: 'split', providerUserName: 'x' };
    await dedicated.create(`${USERS}/identities`, { metadata: { name: 'split:x' }, ...identity });
    const ownGroup = await dedicated.create(`${USERS}/groups`, storedGroup('split-own', []));
    const { ownerReferences } = ownedBy(whole, ownGroup).metadata;

    const attempts = {
      create: await post(dedicated, on('west', binding('split-mine', 'view', user('split-dedicated')))),
      reader: await post(dedicated, binding('split-reader', 'cluster-reader', user('split-dedicated'))),
      annotate: await dedicated.patch(pathOf(ordinary), naming('west')),
      append: await dedicated.patch(pathOf(whole), { subjects: [...subjects, user('split-dedicated')] }),
      unannotate: await dedicated.patch(pathOf(whole), naming(null)),
      delete: await dedicated.delete(pathOf(whole)),
      own: await dedicated.patch(pathOf(whole), { metadata: { ownerReferences } }),
      join: await dedicated.patch(`${USERS}/groups/split-ops`, { users: ['split-dedicated'] }),
      map: await dedicated.post(`${USERS}/useridentitymappings`, {
        metadata: { name: 'split:x' },
        identity: { name: 'split:x' },
        user: { name: 'split-boss' },
      }),
      request: await dedicated.post(PROJECT_REQUESTS, { metadata: { name: 'split-reused' } }),
    };
    const whyWhole = expect.stringMatching(/^403 .*all of cluster "west"/);
    const whyRevoke = expect.stringMatching(/^403 .*needs the right to grant that access/);
    const whyActAs = expect.stringMatching(/^403 .*could not create/);
    expect(Object.fromEntries(Object.entries(attempts).map(([way, got]) => [way, outcomeOf(got)]))).toEqual({
      create: whyWhole,
      reader: expect.stringMatching(/^403 .*not currently held/),
      annotate: whyWhole,
      append: whyWhole,
      unannotate: whyRevoke,
      delete: whyRevoke,
      own: whyRevoke,
      join: whyActAs,
      map: whyActAs,
      request: expect.stringMatching(/^403 .*still names this project's service accounts/),
    });
    const deleted = await stack.admin.delete(`${USERS}/users/split-boss`);
    expect(deleted.headers.warning).toContain('split-whole');
  });

  describe('postern', () => {
    const postern = (line) => owner.postern(`${line} -n split`);
    const clustersOf = async (name) =>
      (await read(owner, `${RBAC}/namespaces/split/rolebindings`)).items
        .filter(({ subjects }) => subjects.some((subject) => subject.name === name))
        .map(({ metadata }) => metadata.annotations?.[CLUSTERS] ?? 'everywhere')
        .sort();

    it('grant and revoke compare clusters', async () => {
      expect((await postern('grant edit cli --on west --on east')).stdout).toMatch(
        /^Granted "edit" in project "split" on clusters "east", "west" to user "cli"/,
      );
      expect((await postern('grant edit cli --on west')).stdout).toMatch(/^Unchanged/);
      expect((await postern('grant edit cli --for 1h')).stderr).toContain('keeps it for longer on clusters');
      expect(await clustersOf('cli')).toEqual(['east,west', 'everywhere']);

      expect(await postern('revoke edit cli --on west')).toEqual({
        code: 1,
        stdout: expect.stringMatching(/on cluster "west" from user "cli" .* It stays on cluster "east".\n$/),
        stderr: expect.stringContaining('is still granted on cluster "west"'),
      });
      expect(await clustersOf('cli')).toEqual(['east', 'everywhere']);
      expect((await postern('revoke edit cli')).code).toBe(0);
      expect(await clustersOf('cli')).toEqual([]);
    });

    it('grant does not take an empty --on for everywhere', async () => {
      const { code, stderr } = await owner.postern(['grant', 'edit', 'nobody', '--on', '', '-n', 'split']);
      expect([code, stderr, await clustersOf('nobody')]).toEqual([
        1,
        expect.stringContaining('--on takes'),
        [],
      ]);
    });
  });
}
