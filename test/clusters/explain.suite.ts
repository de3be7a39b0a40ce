import { eventually, needs } from '@postern/testing';
import { grpcClient } from '../grpc/grpc-client.js';
import { action, answer, binding, create, on, pathOf, role, rule, user } from '../policy/objects.js';

const PROJECT = 'asked';
const REVIEWS = '/clusters/east/apis/authorization.k8s.io/v1/selfsubjectaccessreviews';
const FOR_EVERYONE = expect.stringContaining('system:authenticated');

const GRANTS = {
  'asked-editor': binding(`${PROJECT}/editor`, 'edit', user('asked-editor')),
  'asked-here': on('east', binding(`${PROJECT}/here`, 'edit', user('asked-here'))),
  'asked-there': on('west', binding(`${PROJECT}/there`, 'edit', user('asked-there'))),
  'asked-custom': binding(`${PROJECT}/custom`, 'Role/custom', user('asked-custom')),
  'asked-viewer': binding('asked-viewer', 'view', user('asked-viewer')),
  'asked-wide': on('east', binding('asked-wide', 'view', user('asked-wide'))),
  'asked-reader': binding('asked-reader', 'cluster-reader', user('asked-reader')),
  'asked-dedicated': binding('asked-dedicated', 'dedicated-admins-cluster', user('asked-dedicated')),
};

const ACTIONS = [
  `list pods in ${PROJECT}`,
  `get secrets in ${PROJECT}`,
  `create endpoints in ${PROJECT}`,
  `create routes.route.openshift.io in ${PROJECT}`,
  'list pods in kube-system',
  'list pods',
  'list nodes',
];

export function explainSuite(world) {
  describe('questions about a cluster', () => {
    const ask = (plural, spec) => answer(world.stack.admin, plural, { cluster: 'east', ...spec });
    const why = (name, words) => ask('accessexplanations', { user: name, resourceAttributes: action(words) });
    const clusterSays = async (client, words) =>
      (await client.create(REVIEWS, { spec: { resourceAttributes: action(words) } })).status.allowed;
    const clients = {};
    let owner, grpc;

    beforeAll(async () => {
      const { admin, settings } = world.stack;
      owner = await world.project(PROJECT);
      await create(
        admin,
        role(`${PROJECT}/custom`, [rule('get create', 'secrets endpoints')]),
        ...Object.values(GRANTS),
      );
      for (const name of Object.keys(GRANTS)) clients[name] = await world.stack.user(name);
      grpc = grpcClient(settings.grpcPort, admin.endpoint.ca, admin.credentials);
    });

    afterAll(async () => {
      grpc.close();
      for (const grant of Object.values(GRANTS)) await world.stack.admin.delete(pathOf(grant));
    });

    it.each(ACTIONS)('agree with the cluster on who may %s', async (words) => {
      const { namespace: project, group: apiGroup, ...rest } = action(words);
      const onCluster = { cluster: 'east', action: { project, apiGroup, ...rest } };
      const names = Object.keys(GRANTS);
      const those = async (isAllowed) => {
        const answers = await Promise.all(names.map(isAllowed));
        return names.filter((_, index) => answers[index]);
      };
      const among = ({ users }) => names.filter((name) => users.includes(name));
      const real = await those((name) => clusterSays(clients[name], words));
      expect({
        why: await those(async (name) => (await why(name, words)).allowed),
        whoCan: among(await ask('whocanreviews', { resourceAttributes: action(words) })),
        check: await those(async (name) => (await grpc.check({ user: { name }, onCluster })).allowed),
        grpcWhoCan: among(await grpc.whoCan({ onCluster })),
      }).toEqual({ why: real, whoCan: real, check: real, grpcWhoCan: real });
      expect(real.includes('asked-there')).toBe(false);
      expect(real.length > 0).toBe(!words.includes('endpoints'));
    });

    it('find the same people in all projects at once, and in their access summaries', async () => {
      const names = Object.keys(GRANTS);
      const real = await Promise.all(
        names.map((name) => clusterSays(clients[name], `list pods in ${PROJECT}`)),
      );
      const { users } = await ask('whocanreviews', {
        resourceAttributes: action('list pods'),
        allProjects: true,
      });
      expect(names.map((name) => users.includes(name))).toEqual(real);
      const summaries = await Promise.all(names.map((name) => answer(clients[name], 'accesssummaries', {})));
      const isOnEast = ({ membership, appliesOn = [] }) => !membership && appliesOn.includes('east');
      expect(names.filter((_, index) => !summaries[index].grants.some(isOnEast))).toEqual(['asked-there']);
    });

    it('say why a cluster binding stops at the namespaces that Postern manages', async () => {
      const { nearMisses } = await why('asked-viewer', 'list pods in kube-system');
      expect(nearMisses[0]).toMatchObject({
        type: 'NotOnCluster',
        message: expect.stringContaining('only in the namespaces that Postern manages'),
      });
    });

    it("admit that an operator may have extended the cluster's own role, which can-i then finds", async () => {
      const labels = { 'rbac.authorization.k8s.io/aggregate-to-edit': 'true' };
      const extension = role('asked-riddles', [rule('get', 'riddles', 'example.org')], { labels });
      await create(world.east.admin, extension);
      const words = `get riddles.example.org in ${PROJECT}`;
      await eventually(() => clusterSays(clients['asked-here'], words));
      expect(await why('asked-here', words)).toMatchObject({
        allowed: false,
        notes: [expect.stringContaining(`The cluster's own role "edit" is bound too`), FOR_EVERYONE],
      });
      expect((await why('asked-custom', words)).notes).toEqual([FOR_EVERYONE]);
      const canI = ['can-i', 'get', 'riddles.example.org', '-n', PROJECT, '--on', 'east'];
      expect(await clients['asked-here'].postern(canI)).toMatchObject({ code: 0, stdout: 'yes\n' });
      await world.east.admin.delete(pathOf(extension));
    });

    it("admit that the cluster's own bindings to everyone apply, unless the gateway refuses", async () => {
      const open = binding('kube-public/asked', 'view', { kind: 'Group', name: 'system:authenticated' });
      await create(world.east.admin, open);
      const words = 'list pods in kube-public';
      await eventually(() => clusterSays(clients['asked-custom'], words));
      await world.east.admin.delete(pathOf(open));
      expect(await why('asked-custom', words)).toMatchObject({ allowed: false, notes: [FOR_EVERYONE] });
      const { notes } = await ask('whocanreviews', { resourceAttributes: action(words) });
      expect(notes).toContainEqual(FOR_EVERYONE);
      expect((await why('asked-there', `list pods in ${PROJECT}`)).notes).toBeUndefined();
    });

    it('predict where a cluster binding would apply', async () => {
      const placesOf = async (manifest, cluster) =>
        (await ask('whatifreviews', { apply: [manifest], cluster })).changes.map(
          (change) => `${change.cluster} ${change.managedNamespaces ? 'managed' : 'all'}`,
        );
      const general = binding('asked-new', 'view', user('asked-new'));
      expect(await placesOf(general, 'east')).toEqual(['east managed']);
      expect(await placesOf(on('east', general), 'east')).toEqual(['east all']);
      // She has the role everywhere already, but not yet in kube-system.
      const wider = on('east', binding('asked-new', 'view', user('asked-viewer')));
      expect(await placesOf(wider, undefined)).toEqual(['east all']);
    });

    it('predict a gain in a cluster of rights that the subject has in Postern anyway', async () => {
      const everything = role('asked-everything', [
        rule('*', '*', '*'),
        { verbs: ['*'], nonResourceURLs: ['*'] },
      ]);
      const held = binding('asked-everything', 'asked-everything', user('asked-almost'));
      await create(world.stack.admin, everything, held);
      const apply = [binding('asked-new', 'cluster-admin', user('asked-almost'))];
      const { changes } = await ask('whatifreviews', { apply, cluster: undefined });
      await world.stack.admin.delete(pathOf(held));
      expect(changes[0]).toEqual({
        subject: { kind: 'User', name: 'asked-almost' },
        cluster: 'east',
        gained: expect.arrayContaining([rule('*', '*', '*')]),
        lost: [],
      });
    });

    it('refuse over gRPC a cluster that does not exist, and two actions', async () => {
      const pods = { verb: 'list', resource: 'pods' };
      await expect(grpc.check({ onCluster: { cluster: 'nowhere', action: pods } })).rejects.toThrow(
        /NOT_FOUND/,
      );
      await expect(grpc.check({ onCluster: { action: pods } })).rejects.toThrow(/on_cluster.cluster/);
      await expect(
        grpc.whoCan({ action: pods, onCluster: { cluster: 'east', action: pods } }),
      ).rejects.toThrow(/INVALID_ARGUMENT/);
    });

    needs('oc').it("are what `oc adm policy who-can` asks in the cluster's context", async () => {
      const { stdout } = await world
        .on('east', owner)
        .oc(['adm', 'policy', 'who-can', 'get', 'secrets', '-n', PROJECT]);
      expect(stdout).toContain('asked-here');
      expect(stdout).not.toContain('asked-there');
      expect(stdout).toContain("may also get the cluster's own role");
    });
  });
}
