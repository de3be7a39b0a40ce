import { cleanupCommands } from '@postern/cluster-account';
import { closedPort, eventually, startHttps, TestAuthority } from '@postern/testing';
import { ACCOUNT, CLUSTERS, secretsIn, twinToken } from './registration.suite.js';
import { RBAC } from './world.js';

const WEST = `${CLUSTERS}/west`;
const POLICIES = '/apis/admissionregistration.k8s.io/v1';

/** Pauses, breaks and removes `west`, and connects it again. */
export function operationSuite(world) {
  describe('operating a cluster', () => {
    let west, kubeconfig;
    const admin = () => world.stack.admin;
    const cluster = (line) => admin().postern(`cluster ${line}`);
    const check = async (name) => (await admin().create(`${CLUSTERS}/${name}/check`, {})).status;
    const throughPostern = async (client = admin(), path = '/api/v1/namespaces/default') =>
      (await world.on('west', client).get(path)).status;
    const warningsOf = ({ headers }) => [headers.warning ?? []].flat().join('\n');

    /** The names of Postern's roles, bindings and policies in west. */
    async function installed() {
      const collections = [
        ...['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings'].map(
          (plural) => `${RBAC}/${plural}`,
        ),
        `${POLICIES}/validatingadmissionpolicies`,
        `${POLICIES}/validatingadmissionpolicybindings`,
        '/api/v1/serviceaccounts',
      ];
      const lists = await Promise.all(collections.map((path) => west.admin.get(path)));
      const names = lists.flatMap(({ body }) => body.items.map(({ metadata }) => metadata.name));
      return [...names.filter((name) => name.startsWith('postern')), ...(await secretsIn(west))];
    }

    beforeAll(async () => {
      west = await world.west();
      kubeconfig = `--cluster-kubeconfig ${await west.admin.kubeconfig()}`;
    }, 240_000);

    it('revokes the old credential in a rotation, and fails no request', async () => {
      const old = await twinToken(world, 'west', west);
      const statuses = new Set();
      let outcome;
      const rotation = cluster('rotate west').then((result) => (outcome = result));
      while (!outcome) statuses.add(await throughPostern());
      expect(await rotation).toMatchObject({ code: 0, stdout: 'credential of cluster "west" rotated\n' });
      expect([...statuses.add(await throughPostern())]).toEqual([200]);
      expect(await secretsIn(west)).toEqual([(await admin().get(WEST)).body.status.credentialSecret]);
      await eventually(
        async () => (await west.admin.get('/api', { authorization: `Bearer ${old}` })).status === 401,
      );
    });

    it('keeps a valid credential when rotations overlap', async () => {
      const responses = await Promise.all([1, 2, 3].map(() => admin().post(`${WEST}/rotate`, {})));
      const statuses = responses.map(({ status }) => status);
      expect(statuses).toContain(201);
      expect(statuses.filter((status) => status !== 201 && status !== 409)).toEqual([]);
      expect(await secretsIn(west)).toEqual([(await admin().get(WEST)).body.status.credentialSecret]);
    });

    it('lists an account that has lost its rights, and repairs it with a kubeconfig', async () => {
      await west.admin.delete(`${RBAC}/clusterrolebindings/postern:account`);
      await eventually(async () => (await check('west')).reason === 'Forbidden');
      const { stdout } = await cluster('list');
      expect(stdout).toMatch(/^east +https:\S+ +v1\.\S+ +Connected +all /m);
      expect(stdout).toMatch(/^west +https:\S+ +v1\.\S+ +Forbidden +all /m);
      expect(stdout).toMatch(/^west: .*postern cluster rotate west --cluster-kubeconfig/m);

      expect(await cluster(`rotate west ${kubeconfig}`)).toMatchObject({ code: 0 });
      expect(await check('west')).toMatchObject({ ready: true });
    });

    it('forwards requests while paused, and does not rotate', async () => {
      expect(await cluster('pause west')).toMatchObject({ code: 0, stdout: 'cluster "west" paused\n' });
      expect((await admin().post(`${WEST}/rotate`, {})).body.message).toContain('it is paused');
      expect(await throughPostern()).toBe(200);
      expect(await cluster('resume west')).toMatchObject({ code: 0 });
      expect((await admin().get(WEST)).body.spec).not.toHaveProperty('paused');
    });

    it('does not call a cluster healthy while the service is down', async () => {
      const { stdout } = await world.withoutService(() => cluster('list -o json'));
      expect(JSON.parse(stdout)).toContainEqual(
        expect.objectContaining({ name: 'west', ready: false, health: 'Unknown' }),
      );
    });

    it('ends access at once when a project is no longer selected or the cluster is removed, and keeps namespaces', async () => {
      const owner = await world.project('op-shop');
      const maps = '/api/v1/namespaces/op-shop/configmaps';
      await eventually(
        async () => (await world.on('west', owner).post(maps, { metadata: { name: 'data' } })).status === 201,
      );
      expect(await cluster('select west --selector tier=web')).toMatchObject({ code: 0 });
      expect(await throughPostern(owner, maps)).toBe(403);
      await admin().patch(WEST, { spec: { projectSelector: null, allProjects: true } });
      await eventually(async () => (await throughPostern(owner, maps)) === 200);

      const { code, stderr } = await cluster('remove west');
      expect([code, stderr]).toEqual([0, expect.not.stringContaining('Warning')]);
      expect(await throughPostern(owner, maps)).toBe(404);
      await eventually(async () => expect(await installed()).toEqual([]));
      expect((await west.admin.get(`${maps}/data`)).status).toBe(200);
    });

    it('leaves nothing behind if Postern cannot reach the cluster', async () => {
      const { stderr } = await cluster(
        `add west ${kubeconfig} --cluster-server 127.0.0.1:${await closedPort()}`,
      );
      expect(stderr).toMatch(/Postern cannot use it: cannot reach .*ECONNREFUSED/);
      await eventually(async () => expect(await installed()).toEqual([]));
    });

    it('keeps its account out of a namespace where others have rights', async () => {
      const bindings = `${RBAC}/namespaces/postern-system/rolebindings`;
      const subjects = [{ kind: 'User', name: 'user' }];
      await west.admin.create(bindings, {
        metadata: { name: 'mine' },
        roleRef: { kind: 'ClusterRole', name: 'edit' },
        subjects,
      });
      const { stderr } = await cluster(`add west ${kubeconfig}`);
      await west.admin.delete(`${bindings}/mine`);
      expect(stderr).toContain("has role bindings that are not Postern's: mine");
    });

    it('takes a cluster from another Postern only on request', async () => {
      const annotations = {
        'postern.io/connected-to-id': 'other',
        'postern.io/connected-to': 'https://other.example',
      };
      await west.admin.create('/api/v1/namespaces/postern-system/serviceaccounts', {
        metadata: { name: 'postern', annotations },
      });
      const secret = { metadata: { name: 'credential-other' }, type: 'postern.io/credential' };
      await west.admin.create('/api/v1/namespaces/postern-system/secrets', secret);
      expect((await cluster(`add west ${kubeconfig}`)).stderr).toContain(
        'another Postern, at https://other.example',
      );

      expect(await cluster(`add west ${kubeconfig} --all-projects --take-over`)).toMatchObject({ code: 0 });
      expect(await secretsIn(west)).toEqual([(await admin().get(WEST)).body.status.credentialSecret]);
      expect((await west.admin.get(ACCOUNT)).body.metadata.annotations['postern.io/connected-to']).toBe(
        world.stack.url,
      );
      expect(await throughPostern()).toBe(200);
    });

    it('says what is left in a cluster that is paused or cannot be reached', async () => {
      const authority = await TestAuthority.root('stand-in');
      const body = { gitVersion: 'v1.30.0', metadata: { uid: 'stand-in' } };
      const paths = ['/version', '/api/v1/namespaces/kube-system'];
      const server = await startHttps(await authority.server('127.0.0.1'), ({ url }) =>
        paths.includes(url.pathname) ? { body } : { status: 503 },
      );
      const spec = { server: `https://127.0.0.1:${server.port}`, certificateAuthority: authority.cert };
      const add = (paused) =>
        admin().create(CLUSTERS, { metadata: { name: 'gone' }, spec: { ...spec, paused }, token: 't0ken' });
      try {
        await add(true);
        expect(warningsOf(await admin().delete(`${CLUSTERS}/gone`))).toMatch(
          /are left in the cluster.*: it was paused/,
        );
        await add(false);
      } finally {
        await server.close();
      }
      await eventually(async () => (await check('gone')).reason === 'Unreachable');
      const removed = await admin().delete(`${CLUSTERS}/gone`);
      expect(removed.status).toBe(200);
      for (const command of cleanupCommands('gone')) expect(warningsOf(removed)).toContain(command);
      expect(warningsOf(removed)).toMatch(/are left in the cluster.*cannot reach/);
    });
  });
}
