import { needs } from '@postern/testing';
import { itDiffers } from '../differences.js';
import { comparable } from '../meaning.js';

const aggregatedIn = (version) =>
  `application/json;g=apidiscovery.k8s.io;v=${version};as=APIGroupDiscoveryList`;
const AGGREGATED = { accept: aggregatedIn('v2') };
const SHARED_GROUPS = ['rbac.authorization.k8s.io', 'authorization.k8s.io', 'authentication.k8s.io'];
const STORED_CORE = /^(namespaces|configmaps|secrets|serviceaccounts)(\/token)?$/;

const sortedBy = (field, list) => list.toSorted((a, b) => a[field].localeCompare(b[field]));

/** By `resource.group/version`. */
async function aggregatedResources(client) {
  const responses = await Promise.all(['/api', '/apis'].map((path) => client.get(path, AGGREGATED)));
  const entries = responses
    .flatMap(({ body }) => body.items)
    .flatMap(({ metadata: { name = '' }, versions }) =>
      versions.flatMap(({ version, resources, freshness }) =>
        resources.map((each) => [`${each.resource}.${name}/${version}`, { ...comparable(each), freshness }]),
      ),
    );
  return Object.fromEntries(entries);
}

export function discovery(servers) {
  it('/version has the same fields, and names the same release', () =>
    servers.compare(async ({ anonymous }) => {
      const { body } = await anonymous.get('/version');
      return [
        body.major,
        body.minor,
        Object.entries(body).map(([field, value]) => `${field}: ${typeof value}`),
      ];
    }));

  it.each(SHARED_GROUPS)('describes %s alike', (group) =>
    servers.compare(async ({ user }) => {
      const { resources, ...list } = (await user.get(`/apis/${group}/v1`)).body;
      return [
        (await user.get('/apis')).body.groups.find(({ name }) => name === group),
        (await user.get(`/apis/${group}/`)).body,
        list,
        sortedBy('name', resources).map(({ storageVersionHash, ...resource }) => resource),
      ];
    }),
  );

  it('describes the stored kinds of the core group alike', async () => {
    const resources = await servers.compare(async ({ user }) =>
      sortedBy('name', (await user.get('/api/v1')).body.resources)
        .filter(({ name }) => STORED_CORE.test(name))
        .map(({ storageVersionHash, ...resource }) => resource),
    );
    expect(resources).toHaveLength(5);
  });

  it("describes every resource of Kubernetes' that it lists alike, in the aggregated form", async () => {
    const { kubernetes, postern } = await servers.run(({ user }) => aggregatedResources(user));
    const shared = Object.keys(postern).filter((key) => !/\.(openshift|postern)\.io\//.test(key));
    const described = (all) =>
      shared.map((key) => {
        const { subresources, ...resource } = all[key];
        return key === 'serviceaccounts./v1' ? all[key] : resource;
      });
    expect(described(postern)).toEqual(described(kubernetes));
    expect(shared).toEqual(expect.arrayContaining(['secrets./v1', 'deployments.apps/v1']));
  });

  it('lists the same resources in both forms', async () => {
    const { admin } = servers.stack;
    const { groups } = (await admin.get('/apis')).body;
    const roots = [
      '/api/v1',
      ...groups.map(({ preferredVersion }) => `/apis/${preferredVersion.groupVersion}`),
    ];
    const lists = await Promise.all(roots.map((root) => admin.get(root)));
    const aggregated = Object.values(await aggregatedResources(admin)).flatMap(
      ({ resource, subresources = [] }) => [
        resource,
        ...subresources.map(({ subresource }) => `${resource}/${subresource}`),
      ],
    );
    expect(aggregated).toEqual(lists.flatMap(({ body }) => body.resources.map(({ name }) => name)));
  });

  it.each([
    ['/api', `${aggregatedIn('v2')},${aggregatedIn('v2beta1')},application/json`],
    ['/apis', aggregatedIn('v2')],
    ['/apis', `${aggregatedIn('v2')};profile=nopeer`],
    ['/apis', `application/json,${aggregatedIn('v2')}`],
    ['/apis', `${aggregatedIn('v2beta1')},application/json`],
    ['/apis', aggregatedIn('v2beta1')],
    ['/api/v1', aggregatedIn('v2')],
    ['/api/v1', `${aggregatedIn('v2')},application/json`],
    ['/api/v1', 'application/yaml'],
    ['/api', 'text/html'],
  ])('answers %s for %s', (path, accept) =>
    servers.compare(async ({ user }) => {
      const { status, headers, body } = await user.get(path, { accept });
      return { status, type: headers['content-type'], kind: body.kind };
    }),
  );

  it.each([
    ['/api', AGGREGATED],
    ['/apis', AGGREGATED],
    ['/openapi/v3/apis/rbac.authorization.k8s.io/v1', {}],
  ])('sends %s again only if its ETag differs, and only to those who may read it', async (path, headers) => {
    const statuses = await servers.compare(async ({ user, anonymous }) => {
      const { etag } = (await user.get(path, headers)).headers;
      const ask = async (client, tag) =>
        (await client.get(path, { ...headers, 'if-none-match': tag })).status;
      return [await ask(user, etag), await ask(user, '"other"'), await ask(anonymous, etag)];
    });
    expect(statuses).toEqual([304, 200, 403]);
  });

  needs('oc').describe('oc', () => {
    it('learns every kind with two requests', async () => {
      const results = await servers.compare(async ({ admin }) => {
        const { stdout, stderr } = await admin.oc(['api-resources', '-v=6']);
        const paths = [...stderr.matchAll(/GET.*https:\/\/[^/]+([^?]*)/g)].map(([, path]) => path);
        return { paths, row: /^serviceaccounts .*/m.exec(stdout)[0].split(/ +/) };
      });
      expect(results.paths).toEqual(['/api', '/apis']);
    });
  });

  itDiffers(
    servers,
    'What discovery lists',
    async ({ user }) => {
      const resources = await aggregatedResources(user);
      return {
        webhooks: 'validatingwebhookconfigurations.admissionregistration.k8s.io/v1' in resources,
        podLogs:
          resources['pods./v1'].subresources?.some(({ subresource }) => subresource === 'log') ?? false,
        users: 'users.user.openshift.io/v1' in resources,
      };
    },
    {
      kubernetes: { webhooks: true, podLogs: true, users: false },
      postern: { webhooks: false, podLogs: false, users: true },
    },
  );
}
