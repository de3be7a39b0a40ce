import { eventually, needs } from '@postern/testing';
import { startServer } from './loopback-server.js';
import { RBAC } from './world.js';

const AUTHORIZATION = '/apis/authorization.k8s.io/v1';
const AGGREGATED = 'application/json;g=apidiscovery.k8s.io;v=v2;as=APIGroupDiscoveryList';
const CLUSTERS = '/apis/postern.io/v1/clusters';
const ON_EAST = { 'postern.io/clusters': 'east' };

/** What Postern answers itself under /clusters/<name>. */
export function contextSuite(world) {
  describe("a cluster's context", () => {
    const east = (client) => world.on('east', client);
    /** The admin and a viewer of `fair`, an admin of it on `east` alone, and a user without any role. */
    let fay, vic, eli, noa;

    async function review(client, resourceAttributes) {
      const spec = { resourceAttributes: { namespace: 'fair', ...resourceAttributes } };
      return (await client.create(`${AUTHORIZATION}/selfsubjectaccessreviews`, { spec })).status;
    }

    beforeAll(async () => {
      fay = east(await world.project('fair', 'fay'));
      [vic, eli, noa] = (await Promise.all(['vic', 'eli', 'noa'].map((name) => world.stack.user(name)))).map(
        east,
      );
      await world.grant('view', 'vic', 'fair');
      await world.grant('admin', 'eli', 'fair', ON_EAST);
    });

    describe('has discovery', () => {
      it("with the cluster's groups and then Postern's, in both forms", async () => {
        const own = (await world.east.admin.get('/apis')).body.groups.map(({ name }) => name);
        const names = (await noa.get('/apis')).body.groups.map(({ name }) => name);
        expect(names.slice(0, own.length)).toEqual(own);
        expect(names.slice(own.length)).toEqual([
          ...['authorization', 'project', 'user', 'oauth', 'route', 'config'].map(
            (name) => `${name}.openshift.io`,
          ),
          'postern.io',
        ]);
        const { headers, body } = await noa.get('/apis', { accept: AGGREGATED });
        expect(headers['content-type']).toBe(AGGREGATED);
        expect(body.items.map(({ metadata }) => metadata.name)).toEqual(names);
        const { resources } = (await noa.get('/apis/postern.io/v1')).body;
        expect(resources).toEqual((await world.stack.admin.get('/apis/postern.io/v1')).body.resources);
        expect((await noa.get('/apis/postern.io/v2')).status).toBe(404);
        expect((await east(world.stack.anonymous).get('/apis')).status).toBe(403);
      });

      it('whose ETag changes when the cluster gets a group', async () => {
        const { etag } = (await noa.get('/apis', { accept: AGGREGATED })).headers;
        const again = () => noa.get('/apis', { accept: AGGREGATED, 'if-none-match': etag });
        expect((await again()).status).toBe(304);
        const schema = { openAPIV3Schema: { type: 'object' } };
        await world.east.admin.create('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
          metadata: { name: 'stalls.fair.example.org' },
          spec: {
            group: 'fair.example.org',
            scope: 'Namespaced',
            names: { plural: 'stalls', kind: 'Stall' },
            versions: [{ name: 'v1', served: true, storage: true, schema }],
          },
        });
        await eventually(async () => (await again()).status === 200);
        expect((await again()).body.items.map(({ metadata }) => metadata.name)).toContain('fair.example.org');
      });

      it("and OpenAPI, by which kubectl explains and checks both sides' kinds", async () => {
        const [deployment, project] = [
          await fay.kubectl('explain deployment.spec'),
          await fay.kubectl('explain project'),
        ];
        expect(deployment.stdout).toContain('replicas');
        expect(project.stdout).toContain('project.openshift.io');

        // A List is checked by the client, against the protobuf form of OpenAPI v2.
        const route = { apiVersion: 'route.openshift.io/v1', kind: 'Route', spec: { to: { name: 'web' } } };
        const map = { apiVersion: 'v1', kind: 'ConfigMap' };
        const apply = (extra) => {
          const items = [route, map].map((item) => ({ ...item, metadata: { name: 'web' }, ...extra }));
          return fay.kubectl('apply -n fair -f -', {
            input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
          });
        };
        const { stderr } = await apply({ colour: 'red' });
        expect(stderr).toContain('unknown field "colour" in io.openshift.route.v1.Route');
        expect(stderr).toContain('unknown field "colour" in io.k8s.api.core.v1.ConfigMap');
        expect(await apply({})).toMatchObject({
          code: 0,
          stderr: expect.stringContaining('routes no traffic'),
        });
        expect((await world.east.admin.get('/api/v1/namespaces/fair/configmaps/web')).status).toBe(200);
        expect(
          (await world.stack.admin.get('/apis/route.openshift.io/v1/namespaces/fair/routes/web')).status,
        ).toBe(200);

        expect(Object.keys((await noa.get('/openapi/v2')).body.definitions)).toEqual(
          expect.arrayContaining(['io.k8s.api.apps.v1.Deployment', 'io.postern.v1.Cluster']),
        );
        // The cluster's document may still be changing, for the custom resource above.
        await eventually(async () => {
          const { etag } = (await noa.get('/openapi/v2')).headers;
          const again = await noa.get('/openapi/v2', { 'if-none-match': etag });
          expect([again.status, again.headers.etag]).toEqual([304, etag]);
        });
        expect((await east(world.stack.anonymous).get('/openapi/v2')).status).toBe(403);
      });
    });

    describe('has access reviews', () => {
      it('that use the roles of the namespace in their body', async () => {
        const secrets = { verb: 'get', resource: 'secrets' };
        const answers = await Promise.all([fay, eli, vic].map((client) => review(client, secrets)));
        expect(answers.map(({ allowed }) => allowed)).toEqual([true, true, false]);
        expect((await review(fay, { ...secrets, namespace: 'kube-system' })).allowed).toBe(false);
        expect(await review(noa, secrets)).toEqual({
          allowed: false,
          reason: 'the user has no role in the project "fair" on the cluster "east"',
        });
        // From 1.32, kubectl sends protobuf.
        expect((await eli.kubectl('auth can-i create deployments -n fair')).stdout).toBe('yes\n');
      });

      it("that leave Postern's groups to Postern", async () => {
        const deletion = {
          verb: 'delete',
          group: 'project.openshift.io',
          resource: 'projects',
          name: 'fair',
        };
        expect([(await review(fay, deletion)).allowed, (await review(eli, deletion)).allowed]).toEqual([
          true,
          false,
        ]);
        const request = {
          verb: 'create',
          group: 'project.openshift.io',
          resource: 'projectrequests',
          namespace: '',
        };
        expect((await review(noa, request)).allowed).toBe(true);
      });

      it("that apply a token's scopes", async () => {
        const scoped = east(await world.stack.user('fay', ['user:check-access', 'role:view:fair']));
        expect((await review(scoped, { verb: 'list', resource: 'pods' })).allowed).toBe(true);
        expect(await review(scoped, { verb: 'create', resource: 'pods' })).toMatchObject({
          allowed: false,
          denied: true,
        });
      });

      it("that answer OpenShift's question about another user as the cluster would", async () => {
        const path = '/apis/authorization.openshift.io/v1/namespaces/fair/localsubjectaccessreviews';
        const ask = (client, user) => client.post(path, { user, verb: 'create', resource: 'pods' });
        expect((await ask(fay, 'eli')).body.allowed).toBe(true);
        expect((await ask(fay, 'vic')).body.allowed).toBe(false);
        expect((await ask(vic, 'eli')).status).toBe(403);
      });

      it("that warn if the cluster is asked about another user, since it does not know Postern's grants", async () => {
        const spec = { user: 'eli', resourceAttributes: { verb: 'get', resource: 'pods' } };
        const { headers } = await fay.post(`${AUTHORIZATION}/namespaces/fair/localsubjectaccessreviews`, {
          spec,
        });
        expect(headers.warning).toContain('postern why --on');
      });

      it('that list the rules of both sides', async () => {
        const candidates = [
          'create deployments.apps',
          'delete projects.project.openshift.io',
          'create projectrequests.project.openshift.io',
        ];
        async function listed(client) {
          const spec = { namespace: 'fair' };
          const { status } = await client.create(`${AUTHORIZATION}/selfsubjectrulesreviews`, { spec });
          const rights = status.resourceRules.flatMap(({ verbs, apiGroups, resources }) =>
            verbs.flatMap((verb) =>
              apiGroups.flatMap((group) => resources.map((each) => `${verb} ${each}.${group}`)),
            ),
          );
          expect(status.incomplete).toBe(false);
          return candidates.map((right) => rights.includes(right));
        }
        expect(await listed(fay)).toEqual([true, true, true]);
        expect(await listed(eli)).toEqual([true, false, true]);
        expect(await listed(noa)).toEqual([false, false, true]);
      });
    });

    it('lists the clusters on which the caller has a grant', async () => {
      const clustersOf = async (client) =>
        (await client.create('/apis/postern.io/v1/selfsubjectclustersreviews', {})).status.clusters;
      expect(await clustersOf(eli)).toEqual([{ name: 'east', url: `${world.stack.url}/clusters/east` }]);
      expect(await clustersOf(noa)).toEqual([]);
    });

    it('sends anyone to the OAuth server, and serves nothing else for an unknown cluster', async () => {
      const { anonymous } = world.stack;
      for (const path of ['/.well-known/oauth-authorization-server', '/oauth/token/request']) {
        const [here, there] = [await east(anonymous).get(path), await anonymous.get(path)];
        expect([here.status, here.headers.location, here.body]).toEqual([
          there.status,
          there.headers.location,
          there.body,
        ]);
      }
      const projects = '/apis/project.openshift.io/v1/projects';
      for (const path of ['/apis', '/apis/postern.io', projects, `${projects}?watch=true`])
        expect((await world.on('eats', fay).get(path)).body.message).toBe(
          'clusters.postern.io "eats" not found',
        );
      const watch = await fay.watch(projects);
      expect((await watch.next()).object.metadata.name).toBe('fair');
      watch.close();
    });

    it('warns of a project that has no namespace in the cluster', async () => {
      const { headers } = await east(world.stack.admin).get(
        '/apis/project.openshift.io/v1/projects/openshift',
      );
      expect(headers.warning).toContain('has no namespace in the cluster');
      expect((await fay.get('/apis/project.openshift.io/v1/projects/fair')).headers.warning).toBeUndefined();
    });

    it('does not say that a project has no namespace while that is being deleted', async () => {
      const owner = east(await world.project('leaving'));
      const path = '/apis/project.openshift.io/v1/projects/leaving';
      await owner.delete(path);
      const { body, headers } = await owner.get(path);
      expect([body.status.phase, headers.warning]).toEqual(['Terminating', undefined]);
    });

    it('warns that a new project is not selected', async () => {
      const select = (spec) => world.stack.admin.patch(`${CLUSTERS}/east`, { spec });
      await select({ allProjects: false, projectSelector: 'kubernetes.io/metadata.name!=lone' });
      try {
        const { status, headers } = await vic.post('/apis/project.openshift.io/v1/projectrequests', {
          metadata: { name: 'lone' },
        });
        expect([status, headers.warning]).toEqual([
          201,
          expect.stringContaining('which selects only kubernetes.io/metadata.name!=lone'),
        ]);
        const refused = await vic.get('/api/v1/namespaces/lone/pods');
        expect([refused.status, refused.headers.warning]).toEqual([
          403,
          expect.stringContaining('selects no active project'),
        ]);
      } finally {
        await select({ allProjects: true, projectSelector: null });
      }
    });

    needs('oc').describe('serves oc', () => {
      function logIn(oc, cluster, token) {
        const authority = `--certificate-authority=${world.stack.settings.files.caCertificate}`;
        return oc(['login', `${world.stack.url}/clusters/${cluster}`, authority, `--token=${token}`]);
      }

      it('from the login to the logout', async () => {
        const { token } = await world.stack.user('ora');
        const { oc } = world.stack.as({});
        expect(await logIn(oc, 'eats', token)).toMatchObject({
          code: 1,
          stderr: expect.stringContaining('no cluster "eats"'),
        });
        expect((await logIn(oc, 'east', token)).stdout).toContain('oc new-project');

        expect(await oc('new-project oasis')).toMatchObject({ code: 0, stderr: '' });
        const { items } = (await world.east.admin.get(`${RBAC}/namespaces/oasis/rolebindings`)).body;
        expect(items.map(({ roleRef }) => roleRef.name)).toContain('admin');
        expect((await oc('whoami --show-console')).stdout).toContain(`${world.stack.url}/console`);
        expect((await oc('projects')).stdout).toContain('one project on this server: "oasis"');
        expect((await oc('logout')).stdout).toContain('Logged "ora" out');
        expect((await world.stack.as({ token }).get('/apis')).status).toBe(401);
      });

      it('with a login while the cluster is unreachable, but with no discovery', async () => {
        const identity = { major: '1', minor: '34', gitVersion: 'v1.34.0', metadata: { uid: 'dark' } };
        const standIn = await startServer((_, response) => response.end(JSON.stringify(identity)));
        const spec = {
          server: standIn.url,
          certificateAuthority: standIn.ca,
          allProjects: true,
          paused: true,
        };
        try {
          await world.stack.admin.create(CLUSTERS, { metadata: { name: 'dark' }, spec, token: 'of-postern' });
          standIn.close();
          const { oc } = world.stack.as({});
          const { stdout } = await logIn(oc, 'dark', fay.token);
          expect(stdout).toMatch(/as "fay".*Using project "fair"/s);
          expect((await world.on('dark', fay).get('/apis')).status).toBe(503);
        } finally {
          standIn.close();
          await world.stack.admin.delete(`${CLUSTERS}/dark`);
        }
      });

      it('to someone with a role on this cluster alone', async () => {
        expect((await eli.oc('project fair')).stdout).toContain('Now using project "fair"');
        expect(await eli.oc('get all')).toMatchObject({
          code: 0,
          stderr: 'No resources found in fair namespace.\n',
        });
      });

      it.each([
        ['remove-user vic', 'postern revoke view <user> -n fair,'],
        ['remove-role-from-user admin eli', 'postern revoke admin <user> -n fair --on east,'],
      ])('and fails adm policy %s with the command to use', async (command, advice) => {
        const outcome = await fay.oc(`adm policy ${command} -n fair`);
        expect(outcome).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(advice) });
      });

      it("and fails adm policy for cluster bindings, and for someone who cannot see Postern's bindings", async () => {
        const command =
          'adm policy remove-cluster-role-from-group self-provisioner system:authenticated:oauth';
        expect((await east(world.stack.admin).oc(command)).stderr).toContain(
          'postern revoke self-provisioner <user> --cluster',
        );
        expect(await eli.oc('adm policy remove-user vic -n fair')).toMatchObject({
          code: 1,
          stderr: expect.stringContaining('postern revoke <role> <user> -n fair'),
        });
      });

      it("and lets adm policy change the roles of the cluster's own accounts", async () => {
        const bound = async () =>
          (await fay.get(`${RBAC}/namespaces/fair/rolebindings`)).body.items.flatMap(
            ({ metadata, subjects }) => (subjects.some(({ kind }) => kind !== 'Group') ? metadata.name : []),
          );
        // Postern's account of this name is another one, which only remove-user concerns.
        await world.stack.admin.create(`${RBAC}/namespaces/fair/rolebindings`, {
          metadata: { name: 'robots' },
          roleRef: { kind: 'ClusterRole', name: 'view' },
          subjects: [{ kind: 'ServiceAccount', name: 'default', namespace: 'fair' }],
        });
        expect((await fay.oc('adm policy add-role-to-user view -z default -n fair')).code).toBe(0);
        expect(await bound()).toEqual(['view']);
        expect((await fay.oc('adm policy remove-role-from-user view -z default -n fair')).code).toBe(0);
        expect(await bound()).toEqual([]);
        const { stderr } = await fay.oc('adm policy remove-user system:serviceaccount:fair:default -n fair');
        expect(stderr).toContain('postern revoke view');
      });
    });
  });
}
