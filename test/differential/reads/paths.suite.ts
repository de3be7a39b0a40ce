import { eventually } from '@postern/testing';
import { itDiffers } from '../differences.js';
import { meaningOf } from '../meaning.js';
import { accepting, namesIn, readMeaningOf, useConfigMaps } from './samples.js';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const REVIEWS = '/apis/authorization.k8s.io/v1';
const ALL = 'GET POST PUT PATCH DELETE';

export function paths(servers) {
  const sample = useConfigMaps(servers);
  const namespace = () => `/api/v1/namespaces/${sample.namespace}`;

  it.each([
    ['NS/configmaps', 'PUT PATCH OPTIONS'],
    ['NS/configmaps/a', 'POST'],
    ['NS/configmaps/a/', 'GET'],
    ['NS/configmaps/a/status', ALL],
    ['NS/configmaps/a%2Fb', ALL],
    ['NS/configmaps/a%25b', 'GET DELETE'],
    ['NS/ConfigMaps', 'GET'],
    ['NS/configmap', 'GET'],
    ['NS/serviceaccounts/default/token', 'GET PUT PATCH DELETE'],
    ['NS/status', 'POST DELETE'],
    ['NS/status/more', 'GET'],
    ['NS/finalize', 'GET POST PATCH DELETE'],
    ['NS/namespaces', 'GET'],
    ['/api/v1/namespaces', 'PUT PATCH DELETE'],
    ['/api/v1/namespaces/absent/status', 'GET'],
    ['/api/v1/namespaces/absent/configmaps', 'GET'],
    ['/api/v1/namespaces/Not_Valid/configmaps', 'GET'],
    ['/api/v1/namespaces/absent/configmaps/a', 'GET'],
    ['/api/v1/configmaps', 'POST PUT PATCH DELETE'],
    ['/api/v1/configmaps/a', ALL],
    ['/api/v1/watch/configmaps', 'POST DELETE'],
    ['/api/v2', 'GET'],
    ['/api/v2/configmaps', 'GET'],
    ['/apis/example.org/v1/things', 'GET POST'],
    [`${RBAC}/namespaces/default/clusterroles`, ALL],
    [`${RBAC}beta1/clusterroles`, 'GET'],
    [`${REVIEWS}/subjectaccessreviews`, 'GET PUT PATCH DELETE'],
    [`${REVIEWS}/selfsubjectrulesreviews/a`, ALL],
    [`${REVIEWS}/localsubjectaccessreviews`, ALL],
    [`${REVIEWS}/namespaces/default/localsubjectaccessreviews`, 'GET'],
    ['/apis/authentication.k8s.io/v1/tokenreviews', 'GET'],
    ['/apis/authentication.k8s.io/v1/selfsubjectreviews', 'GET'],
    ['/api', 'POST'],
    ['/version', 'POST'],
  ])('%s has the same status for %s', (path, methods) =>
    servers.compare(async ({ admin }) => {
      const statuses = {};
      for (const method of methods.split(' '))
        statuses[method] = (await admin.send(method, path.replace('NS', namespace()))).status;
      return statuses;
    }),
  );

  it('an empty namespace lists all of them, for those who may', async () => {
    const path = `/api/v1/namespaces//configmaps?fieldSelector=metadata.namespace%3D${sample.namespace}`;
    const results = await servers.compare(async ({ admin, user }) => [
      namesIn(await admin.get(path)),
      namesIn(await user.get(path)),
    ]);
    expect(results).toMatchObject([{ names: 'abc' }, { status: 403 }]);
  });

  it("a namespace's status is read with the right to that subresource", async () => {
    const rules = [{ apiGroups: [''], resources: ['namespaces/status'], verbs: ['get'] }];
    const metadata = { name: 'status' };
    const roleRef = { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', name: 'status' };
    const results = await servers.compare(async ({ admin, user }) => {
      const before = meaningOf(await user.get(`${namespace()}/status`));
      await admin.create(`${RBAC}/namespaces/${sample.namespace}/roles`, { metadata, rules });
      await admin.create(`${RBAC}/namespaces/${sample.namespace}/rolebindings`, {
        metadata,
        roleRef,
        subjects: [{ kind: 'User', name: 'user' }],
      });
      // kube-apiserver's authorizer learns of a binding a moment later.
      await eventually(async () => (await user.get(`${namespace()}/status`)).status === 200);
      const responses = [
        await user.get(`${namespace()}/status`),
        await user.get(`${namespace()}/status`, accepting('Table')),
        await user.get(namespace()),
      ];
      return [before, ...responses.map(readMeaningOf)];
    });
    expect(results.map(({ status }) => status)).toEqual([403, 200, 200, 403]);
  });

  itDiffers(
    servers,
    'Writing `namespaces/status` or `namespaces/finalize`',
    async ({ admin }) => {
      const { body } = await admin.get(namespace());
      const responses = [
        await admin.put(`${namespace()}/status`, body),
        await admin.patch(`${namespace()}/status`, {}),
        await admin.put(`${namespace()}/finalize`, { ...body, metadata: { name: sample.namespace } }),
      ];
      return responses.map(({ status }) => status);
    },
    { kubernetes: [200, 200, 200], postern: [405, 405, 405] },
  );
}
