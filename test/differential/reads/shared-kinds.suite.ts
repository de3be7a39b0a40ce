import { itDiffers } from '../differences.js';
import { accepting, readMeaningOf, take } from './samples.js';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const rules = [{ apiGroups: [''], resources: ['pods'], verbs: ['get'] }];
const binding = {
  roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name: 'view' },
  subjects: [
    { kind: 'User', name: 'read-ana' },
    { kind: 'User', name: 'read-bob' },
    { kind: 'Group', name: 'read-ops' },
    { kind: 'ServiceAccount', name: 'read-robot', namespace: 'default' },
  ],
};
const KINDS = [
  ['/api/v1/namespaces', {}],
  ['/api/v1/namespaces/NS/configmaps', { data: { a: '1' }, binaryData: { b: 'AA==' } }],
  ['/api/v1/namespaces/NS/secrets', { stringData: { a: '1', b: '2' } }],
  ['/api/v1/namespaces/NS/serviceaccounts', { automountServiceAccountToken: false }],
  [`${RBAC}/namespaces/NS/roles`, { rules }],
  [`${RBAC}/clusterroles`, { rules }],
  [`${RBAC}/namespaces/NS/rolebindings`, binding],
  [`${RBAC}/clusterrolebindings`, binding],
];

const SELECTED = 'labelSelector=read%3Dyes';
const WHOLE = { accept: 'application/json' };

/** Postern gives each account its secrets, a moment after its creation. */
function withoutAccountSecrets(meaning) {
  const json = JSON.stringify(meaning, (key, value) => {
    if (key === 'secrets' || key === 'imagePullSecrets') return undefined;
    return key === 'cells' && value.length === 3 && /^read-.*accounts/.test(value[0])
      ? [value[0], value[2]]
      : value;
  });
  return JSON.parse(json);
}

const meaning = (response) => withoutAccountSecrets(readMeaningOf(response));

export function sharedKinds(servers) {
  let namespace;
  beforeAll(async () => (namespace = await servers.namespace()));

  describe.each(KINDS)('%s', (template, content) => {
    const path = () => template.replace('NS', namespace);
    const nameOf = (suffix) => `read-${template.split('/').at(-1)}-${suffix}`;
    const create = (admin, suffix, read = 'yes') =>
      admin.create(path(), {
        metadata: { name: nameOf(suffix), labels: { read }, annotations: { note: 'é' } },
        ...content,
      });

    beforeAll(() =>
      servers.run(({ admin }) => Promise.all(['b', 'a'].map((suffix) => create(admin, suffix)))),
    );

    it.each([
      ['whole', '', WHOLE, WHOLE],
      ['as metadata', '', accepting('PartialObjectMetadata'), accepting('PartialObjectMetadataList')],
      ['as a Table', '', accepting('Table'), accepting('Table')],
      [
        'as a Table with objects',
        'includeObject=Object',
        accepting('Table', 'v1beta1'),
        accepting('Table', 'v1beta1'),
      ],
      ['as a bare Table', 'includeObject=None', accepting('Table'), accepting('Table')],
    ])('is read %s', async (_, query, one, many) => {
      const results = await servers.compare(async ({ admin }) => {
        const first = await admin.get(`${path()}?${SELECTED}&limit=1&${query}`, many);
        const responses = [
          await admin.get(`${path()}/${nameOf('a')}?${query}`, one),
          await admin.get(`${path()}?${SELECTED}&${query}`, many),
          await admin.get(`${path().replace(/namespaces\/[^/]+\//, '')}?${SELECTED}&${query}`, many),
          await admin.get(`${path()}?fieldSelector=metadata.name%3D${nameOf('b')}&${query}`, many),
          await admin.get(`${path()}?labelSelector=nothing&${query}`, many),
          await admin.get(`${path()}?${SELECTED}&continue=${first.body.metadata.continue}&${query}`, many),
          first,
        ];
        return responses.map(meaning);
      });
      expect(results.map(({ status }) => status)).toEqual(Array(7).fill(200));
    });

    it('is not found, or is refused, with the same details', () =>
      servers.compare(async ({ admin, user, anonymous }) => {
        const responses = [
          await admin.get(`${path()}/absent`),
          await user.get(`${path()}/${nameOf('a')}`),
          await anonymous.get(path()),
          await anonymous.get(`${path()}?watch=1`),
        ];
        // OpenShift lets every user read the cluster roles.
        if (template.endsWith('clusterroles')) responses.splice(1, 1);
        return responses.map(({ body: { code, reason, details } }) => ({ code, reason, details }));
      }));

    it.each([
      ['whole', WHOLE],
      ['metadata', accepting('PartialObjectMetadata')],
    ])('is watched into and out of a selection: %s', async (form, headers) => {
      const events = await servers.compare(async ({ admin }) => {
        const { metadata } = (await admin.get(`${path()}?limit=1`)).body;
        const query = `labelSelector=read%3D${form}&resourceVersion=${metadata.resourceVersion}`;
        const watch = await admin.watch(`${path()}?${query}`, headers);
        const seen = [];
        const see = async (wanted) => {
          let event;
          do event = await watch.next();
          while (template.endsWith('accounts') && !wanted(event));
          seen.push([event.type, meaning({ status: 200, headers: {}, body: event.object }).body]);
        };
        const label = (labels) => admin.patch(`${path()}/${nameOf(form)}`, { metadata: { labels } });
        await create(admin, form, form);
        await see(() => true);
        await label({ more: 'yes' });
        await see(({ object }) => object.metadata.labels.more);
        await label({ read: 'no' });
        await see(({ type }) => type === 'DELETED');
        watch.close();
        // "A Secret's past data" in docs/compatibility.md.
        if (template.endsWith('secrets')) delete seen[2][1].data;
        return seen;
      });
      expect(events.map(([type]) => type)).toEqual(['ADDED', 'MODIFIED', 'DELETED']);
    });
  });

  const secrets = () => `/api/v1/namespaces/${namespace}/secrets`;

  itDiffers(
    servers,
    'Fields that only one server sends',
    async ({ admin }) => {
      const { items, metadata } = (await admin.get(`${secrets()}?limit=1`)).body;
      const events = await take(await admin.watch(secrets(), accepting('Table')), 2);
      const repeatsColumns = !!events[1].object.columnDefinitions;
      const { finalizers } = (await admin.get(`/api/v1/namespaces/${namespace}`)).body.spec;
      return { finalizers, kind: items[0].kind, counts: 'remainingItemCount' in metadata, repeatsColumns };
    },
    {
      kubernetes: { finalizers: ['kubernetes'], counts: true, repeatsColumns: false },
      postern: { finalizers: [], kind: 'Secret', counts: false, repeatsColumns: true },
    },
  );

  itDiffers(
    servers,
    "A Secret's past data",
    async ({ admin }) => {
      const { metadata } = await admin.create(secrets(), {
        metadata: { name: 'past', labels: { past: 'yes' } },
        stringData: { key: 'old' },
      });
      await admin.patch(`${secrets()}/past`, { stringData: { key: 'new' } });
      const only = `${secrets()}?labelSelector=past`;
      const { items } = (await admin.get(`${only}&limit=1&resourceVersion=${metadata.resourceVersion}`)).body;
      const watch = await admin.watch(only);
      await watch.next();
      await admin.delete(`${secrets()}/past`);
      const [deleted] = await take(watch, 1);
      return { listed: atob(items[0].data.key), deleted: deleted.object.data };
    },
    { kubernetes: { listed: 'old', deleted: { key: btoa('new') } }, postern: { listed: 'new' } },
  );

  itDiffers(
    servers,
    'The metadata of a Secret that `kubectl apply` wrote',
    async ({ admin }) => {
      const annotations = {
        'kubectl.kubernetes.io/last-applied-configuration': '{"stringData":{"key":"hunter2"}}',
      };
      const [one, many] = [accepting('PartialObjectMetadata'), accepting('PartialObjectMetadataList')];
      const only = `${secrets()}?fieldSelector=metadata.name%3Dapplied`;
      const answers = [
        (await admin.post(secrets(), { metadata: { name: 'applied', annotations } }, one)).body,
        (await admin.patch(`${secrets()}/applied`, {}, accepting('Table'))).body,
        (await admin.get(`${secrets()}/applied`, one)).body,
        (await admin.get(only, many)).body,
        await take(await admin.watch(only, one), 1),
      ].map((answer) => JSON.stringify(answer));
      return answers.map((text) => [text.includes('"name":"applied"'), text.includes('hunter2')]);
    },
    { kubernetes: Array(5).fill([true, true]), postern: Array(5).fill([true, false]) },
  );
}
