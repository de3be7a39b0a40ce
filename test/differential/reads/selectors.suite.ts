import { eventually } from '@postern/testing';
import { namesIn, useConfigMaps } from './samples.js';

const LABEL_SELECTORS = [
  ...[
    '',
    ' ',
    'tier',
    '!tier',
    '! tier',
    'tier=web',
    'tier==web',
    'tier = web',
    'tier!=web',
    'tier=',
    'empty=',
    'empty!=',
  ],
  ...[
    'tier in (web,db)',
    'tier in(web)',
    'tier\tin\t(web)',
    'tier notin (web)',
    'empty in ()',
    'empty in (,)',
    'empty notin ()',
  ],
  ...[
    'empty in (a,,b)',
    'rank>1',
    'rank<10',
    'rank>01',
    'tier>1',
    'tier,rank=1',
    'tier=web,tier=db',
    'in',
    '!in',
    'in=in',
  ],
  ...[
    'in in (in)',
    'example.org/tier',
    'rank>-1',
    'rank>1.5',
    'rank>',
    'rank>=1',
    'rank>99999999999999999999',
    'tier,',
    ',tier',
  ],
  ...[
    'tier,,rank',
    '!tier=web',
    '!!',
    'tier=a=b',
    'tier=(web)',
    'tier=a b',
    'tier IN (web)',
    'tier in web',
    'tier in (web',
  ],
  ...[
    'tier in (a b)',
    'tier in (web) x',
    'a/b/c',
    '-tier',
    'tier=-web',
    'tier=é',
    `tier=${'a'.repeat(64)}`,
    '=web',
  ],
];

const FIELD_SELECTORS = [
  ...[
    '',
    ',',
    ' ',
    '=a',
    'data.key=a',
    'type=Opaque',
    'metadata.uid=a',
    'metadata.namespace=other',
    'metadata.namespace!=',
  ],
  ...[
    '',
    '=',
    '=a',
    '==a',
    '!=a',
    '!=a,',
    ' = a',
    '= a',
    '=a=b',
    '=a\\=b',
    '=a\\,b',
    '=a\\b',
    '=a!=b',
    '=a!',
    '=a%b',
    '=..',
    ' in (a)',
  ].map((rest) => `metadata.name${rest}`),
  'metadata.name!=a,metadata.name!=b',
  'metadata.name=a,metadata.name=b',
];

export function selectors(servers) {
  const sample = useConfigMaps(servers);

  async function compareEach(option, all) {
    const results = await servers.compare(async ({ admin }) => {
      const bySelector = {};
      for (const selector of all)
        bySelector[selector] = namesIn(
          await admin.get(`${sample.path}?${new URLSearchParams({ [option]: selector })}`),
        );
      return bySelector;
    });
    return Object.values(results).map(({ names, status }) => names ?? status);
  }

  it('select by labels, or are refused', async () => {
    expect(await compareEach('labelSelector', LABEL_SELECTORS)).toEqual(
      expect.arrayContaining(['', 'a', 'ab', 'bc', 400]),
    );
  });

  it('select by fields, or are refused', async () => {
    expect(await compareEach('fieldSelector', FIELD_SELECTORS)).toEqual(
      expect.arrayContaining(['', 'a', 'bc', 400]),
    );
  });

  it('let a right to one name cover a list of that name, and no more', async () => {
    const rbac = `/apis/rbac.authorization.k8s.io/v1/namespaces/${sample.namespace}`;
    const metadata = { name: 'one-name' };
    const rules = [
      { apiGroups: [''], resources: ['configmaps'], resourceNames: ['a'], verbs: ['list', 'watch'] },
    ];
    const roleRef = { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', ...metadata };
    const rests = [
      '=a',
      '==a',
      '=a,metadata.name=b',
      '=b',
      '!=b',
      '=a&labelSelector=tier=db',
      '=a&limit=1',
      '=b&watch=1',
    ];
    const results = await servers.compare(async ({ admin, user }) => {
      await admin.create(`${rbac}/roles`, { metadata, rules });
      await admin.create(`${rbac}/rolebindings`, {
        metadata,
        roleRef,
        subjects: [{ kind: 'User', name: 'user' }],
      });
      const list = (rest) => user.get(`${sample.path}?fieldSelector=metadata.name${rest}`).then(namesIn);
      // kube-apiserver's authorizer learns of a binding a moment later.
      await eventually(async () => (await list('=a')).names === 'a');
      return Promise.all(rests.map(list));
    });
    expect(results.map(({ names, status }) => names ?? status)).toEqual([
      'a',
      'a',
      '',
      403,
      403,
      '',
      'a',
      403,
    ]);
  });

  it("select by a Secret's type and a Namespace's phase", async () => {
    const secrets = sample.path.replace('configmaps', 'secrets');
    const itself = `/api/v1/namespaces?fieldSelector=metadata.name%3D${sample.namespace},status.phase`;
    const results = await servers.compare(async ({ admin }) => {
      await admin.create(secrets, { metadata: { name: 'typed' }, type: 'example.org/key' });
      const paths = [
        `${secrets}?fieldSelector=type%3Dexample.org/key`,
        `${itself}%3DActive`,
        `${itself}!%3DActive`,
      ];
      return (await Promise.all(paths.map((path) => admin.get(path)))).map(
        (response) => namesIn(response).names,
      );
    });
    expect(results).toEqual(['typed', sample.namespace, '']);
  });
}
