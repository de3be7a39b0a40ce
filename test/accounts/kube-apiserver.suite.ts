import { join } from 'node:path';
import { Client, eventually, startKubernetesApi, use, type Stack } from '@postern/testing';
import { account, binding, create, group, outcomeOf, pathOf, post, role, rule } from '../policy/objects.js';
import { on, storedGroup, user, USERS } from '../policy/objects.js';
import { ME, newProject } from './project.js';

const NAME = 'edge';

const mapsIn = (namespace) => `/api/v1/namespaces/${namespace}/configmaps`;

/** A real kube-apiserver, started with the files and the flags that `postern webhook-config` gives. */
export function kubeApiServer(stack: Stack) {
  const cluster = use(async () => {
    const directory = join(stack.site.directory, NAME);
    const where = ['--output-dir', directory, '--install-dir', directory];
    const { stdout } = await stack.admin.postern(['webhook-config', '--name', NAME, ...where]);
    return startKubernetesApi(stdout.match(/(?<=^ +)--\S+$/gm));
  });
  const there = ({ token }) => new Client(cluster.anonymous.endpoint, { token });
  const lists = async (client, namespace) => (await there(client).get(mapsIn(namespace))).status;
  const label = (project, value) =>
    stack.admin.patch(`/api/v1/namespaces/${project}`, {
      metadata: { labels: { 'postern.io/kubernetes': value } },
    });
  let kim, depot;

  beforeAll(async () => {
    kim = await stack.user('kim');
    depot = await newProject(kim, 'depot');
    for (const name of ['yard', 'unbuilt']) await newProject(kim, name);
    for (const name of ['depot', 'unbuilt']) await label(name, 'true');
    for (const name of ['depot', 'yard'])
      await cluster.admin.create('/api/v1/namespaces', { metadata: { name } });
  });

  it("takes a person's name and groups from her token, and refuses an unknown one", async () => {
    const lou = await stack.user('lou');
    await create(stack.admin, storedGroup('drivers', ['lou']));
    const path = '/apis/authentication.k8s.io/v1/selfsubjectreviews';
    const { username, groups } = (await there(lou).create(path, {})).status.userInfo;
    expect([username, groups.sort()]).toEqual([
      'lou',
      ['drivers', 'system:authenticated', 'system:authenticated:oauth'],
    ]);
    expect((await there({ token: 'sha256~unknown' }).post(path, {})).status).toBe(401);
  });

  it("applies a project's bindings and accounts only while it has the label", async () => {
    const robot = { token: await depot.token('default') };
    await create(kim, binding('depot/robot', 'view', account('default', 'depot')));
    expect([await lists(kim, 'depot'), await lists(robot, 'depot'), await lists(kim, 'yard')]).toEqual([
      200, 200, 403,
    ]);
    await label('depot', null);
    expect(await lists(kim, 'depot')).toBe(403);
    // The cluster remembers the account's token for ten seconds, but not what it may do.
    expect([401, 403]).toContain(await lists(robot, 'depot'));
    await label('depot', 'true');
  });

  it('applies a grant and its revocation to the next request', async () => {
    const max = await stack.user('max');
    const grant = binding('depot/max', 'view', user('max'));
    for (let round = 0; round < 10; round++) {
      await create(kim, grant);
      expect(await lists(max, 'depot')).toBe(200);
      await kim.delete(pathOf(grant));
      expect(await lists(max, 'depot')).toBe(403);
    }
  });

  it('applies a grant for one cluster only on the cluster of that name', async () => {
    const [here, elsewhere] = [await stack.user('noa'), await stack.user('oli')];
    await create(
      stack.admin,
      on(`other,${NAME}`, binding('depot/noa', 'view', user('noa'))),
      on('other', binding('depot/oli', 'view', user('oli'))),
      on('other', binding('oli-everywhere', 'cluster-admin', user('oli'))),
    );
    expect([await lists(here, 'depot'), await lists(elsewhere, 'depot')]).toEqual([200, 403]);
    expect((await here.get(mapsIn('depot'))).status).toBe(403);
    expect((await elsewhere.get(mapsIn('depot'))).status).toBe(403);
  });

  it('agrees with `postern why --on`', async () => {
    await create(stack.admin, binding('pia-views', 'view', user('pia')));
    for (const name of ['kim', 'noa', 'oli', 'pia']) {
      const client = await stack.user(name);
      for (const namespace of ['depot', 'yard', 'kube-system']) {
        const resourceAttributes = { verb: 'list', resource: 'configmaps', namespace };
        const spec = { user: name, cluster: NAME, resourceAttributes };
        const { status } = await stack.admin.create('/apis/postern.io/v1/accessexplanations', { spec });
        expect([name, namespace, status.allowed]).toEqual([
          name,
          namespace,
          (await lists(client, namespace)) === 200,
        ]);
      }
    }
  });

  it("enforces a token's scopes ahead of the cluster's own bindings", async () => {
    await create(cluster.admin, binding('rex', 'cluster-admin', user('rex')));
    const [full, scoped] = [await stack.user('rex'), await stack.user('rex', ['role:view:depot'])];
    await eventually(async () => (await lists(full, 'yard')) === 200);
    expect([await lists(scoped, 'depot'), await lists(scoped, 'yard')]).toEqual([200, 403]);
  });

  describe('has the limits that the manual states:', () => {
    it('a project makes no namespace', async () => {
      const outcome = outcomeOf(await there(kim).post(mapsIn('unbuilt'), { metadata: { name: 'a' } }));
      expect(outcome).toBe('404 namespaces "unbuilt" not found');
    });

    it("a project's admin cannot create a Role", async () => {
      const outcome = outcomeOf(await post(there(kim), role('depot/reader', [rule('get', 'configmaps')])));
      expect(outcome).toMatch(/^403 .*attempting to grant RBAC permissions not currently held/);
    });

    it('the token that the cluster sees is valid on Postern too', async () => {
      expect([await lists(kim, 'depot'), (await kim.get(ME)).status]).toEqual([200, 200]);
    });

    it('a dedicated administrator can join a group that only the cluster binds', async () => {
      await create(cluster.admin, binding('operators', 'cluster-admin', group('operators')));
      await create(
        stack.admin,
        storedGroup('operators', []),
        binding('sam', 'dedicated-admins-cluster', user('sam')),
      );
      const sam = await stack.user('sam');
      expect((await sam.patch(`${USERS}/groups/operators`, { users: ['sam'] })).status).toBe(200);
      await eventually(
        async () => (await post(there(sam), binding('mine', 'cluster-admin', user('sam')))).status === 201,
      );
    });
  });

  it("refuses people, and keeps serving the cluster's own users, once Postern refuses its credential", async () => {
    const accounts = '/api/v1/namespaces/openshift-authentication/serviceaccounts';
    await stack.admin.delete(`${accounts}/kubernetes-${NAME}`);
    expect(await lists(kim, 'depot')).toBeGreaterThanOrEqual(401);
    await create(cluster.admin, binding('user', 'cluster-admin', user('user')));
    await eventually(async () => (await cluster.user.get(mapsIn('depot'))).status === 200);
  });
}
