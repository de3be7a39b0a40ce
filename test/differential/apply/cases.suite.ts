import { eventually } from '@postern/testing';
import { itDiffers } from '../differences.js';
import { KINDS, managersOf, outcomeOf, sendApply } from './requests.js';

const { ConfigMap, Secret, ServiceAccount, Namespace, Role, ClusterRole, RoleBinding } = KINDS;
const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';
const GROUP = 'rbac.authorization.k8s.io';
const roleRef = (name) => ({ apiGroup: GROUP, kind: 'ClusterRole', name });
const rule = (verb, resource = 'configmaps') => ({ verbs: [verb], apiGroups: [''], resources: [resource] });

export function cases(servers) {
  let namespace;
  let objects = 0;
  beforeAll(async () => {
    namespace = await servers.namespace();
  });

  /** Turns a script into a scenario. The script gets functions that write one new object of the kind. */
  function about(kind, script) {
    const name = `applied-${++objects}`;
    return (side) => {
      const { admin } = side;
      const url = `${kind.path(namespace)}/${name}`;
      const object = (fields) => kind.object(name, fields);
      const send = (body, query, client = admin) => sendApply(client, url, body, query);
      return script({
        ...side,
        url,
        object,
        send,
        apply: (fieldManager, fields, query) => send(object(fields), { fieldManager, ...query }),
        create: (manager, fields) =>
          admin.post(`${kind.path(namespace)}?fieldManager=${manager}`, object(fields)),
        patch: (manager, fields) => admin.patch(`${url}?fieldManager=${manager}`, fields),
        get: () => admin.get(url),
      });
    };
  }

  /** The script returns requests, which are sent in turn. */
  const inTurn = (kind, script) =>
    about(kind, async (tools) => {
      const outcomes = [];
      for (const request of script(tools)) outcomes.push(outcomeOf(await request()));
      return outcomes;
    });

  const data = (values) => ({ data: values });
  const entry = (manager, operation, fieldsV1) => ({
    manager,
    operation,
    apiVersion: 'v1',
    fieldsType: 'FieldsV1',
    fieldsV1,
  });
  const withManagers = (managedFields) => ({ metadata: { managedFields } });

  it.each([
    [
      'creates, changes and removes',
      [201, 200, 200],
      ({ apply }) => [
        () => apply('a', data({ x: '1', y: '1' })),
        () => apply('a', data({ x: '2' })),
        () => apply('a'),
      ],
    ],
    [
      'takes YAML',
      [201],
      ({ send, object }) => [
        () =>
          send(
            `apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: ${object().metadata.name}\ndata: {x: "1"}\n`,
            { fieldManager: 'a' },
          ),
      ],
    ],
    [
      'shares a value, and conflicts over another',
      [201, 200, 409, 200],
      ({ apply }) => [
        () => apply('a', data({ x: '1', y: '1' })),
        () => apply('b', data({ x: '1' })),
        () => apply('c', data({ x: '2', y: '2' })),
        () => apply('c', data({ x: '2' }), { force: true }),
      ],
    ],
    [
      'conflicts with an update by the same name',
      [201, 409],
      ({ apply, create }) => [() => create('a', data({ x: '1' })), () => apply('a', data({ x: '2' }))],
    ],
    [
      'reads force as Kubernetes does',
      [201, 409, 409, 200],
      ({ apply }) => [
        () => apply('a', data({ x: '1' })),
        ...['false', '0', 'yes'].map((force) => () => apply('b', data({ x: '2' }), { force })),
      ],
    ],
    [
      'stores nothing in a dry run',
      [201, 404],
      ({ apply, get }) => [() => apply('a', data({ x: '1' }), { dryRun: 'All' }), get],
    ],
    [
      'needs a manager of a printable name',
      [422, 422, 422],
      ({ send, apply, object }) => [
        () => send(object(), {}),
        () => apply('a\n'),
        () => apply('a'.repeat(129)),
      ],
    ],
    [
      'allows force on no other patch',
      [201, 422],
      ({ apply, admin, url }) => [() => apply('a'), () => admin.patch(`${url}?force=true`, {})],
    ],
    [
      'needs the type and the name',
      [400, 400, 400, 400, 400],
      ({ send, object }) =>
        [
          { apiVersion: undefined },
          { kind: 'Secret' },
          { apiVersion: 'v2' },
          { metadata: { name: 'other' } },
          { metadata: {} },
        ].map((fields) => () => send({ ...object(), ...fields }, { fieldManager: 'a' })),
    ],
    [
      'needs no name once the object exists',
      [201, 200],
      ({ apply, send, object }) => [
        () => apply('a'),
        () => send({ ...object(data({ x: '1' })), metadata: {} }, { fieldManager: 'a' }),
      ],
    ],
    [
      'refuses another namespace, and managedFields',
      [400, 400],
      ({ apply }) => [
        () => apply('a', { metadata: { namespace: 'default' } }),
        () => apply('a', withManagers([])),
      ],
    ],
    [
      'refuses a body that is no object',
      [400, 400],
      ({ send }) => [() => send('[]', { fieldManager: 'a' }), () => send('a: [', { fieldManager: 'a' })],
    ],
    [
      'checks the version and the UID',
      [409, 201, 409],
      ({ apply }) => [
        () => apply('a', { metadata: { uid: 'u' } }),
        () => apply('a'),
        () => apply('a', { metadata: { resourceVersion: '1' } }),
      ],
    ],
    [
      'validates the result',
      [422, 201, 422],
      ({ apply }) => [
        () => apply('a', { metadata: { labels: { x: 'a b' } } }),
        () => apply('a', { immutable: true }),
        () => apply('a', { immutable: true, ...data({ x: '1' }) }),
      ],
    ],
    [
      'owns an empty map and a null',
      [201, 200, 200],
      ({ apply }) => [
        () => apply('a', { data: {}, metadata: { labels: null, creationTimestamp: null } }),
        () => apply('a', data({ x: null })),
        () => apply('a', data(null)),
      ],
    ],
    [
      'takes the managers that a client writes',
      [201, 200, 200],
      ({ create, patch, apply }) => [
        () => create('a', data({ x: '1', y: '1' })),
        () => patch('b', withManagers([entry('c', 'Apply', { 'f:data': { 'f:x': {}, 'f:y': {} } })])),
        () => apply('c', data({ x: '2' })),
      ],
    ],
    [
      'ignores managers that are not valid',
      [201, 200],
      ({ create, patch }) => [
        () => create('a', data({ x: '1' })),
        () => patch('b', withManagers([entry('c', 'Other', {})])),
      ],
    ],
    [
      'starts again after the managers are reset',
      [201, 200, 200, 409, 200],
      ({ create, patch, apply }) => [
        () => create('a', data({ x: '1' })),
        () => patch('b', withManagers([{}])),
        () => patch('b', data({ y: '1' })),
        () => apply('c', data({ x: '2' })),
        () => apply('c', data({ z: '1' })),
      ],
    ],
    [
      'joins the oldest of many updaters',
      Array(13).fill(200).with(0, 201),
      ({ create, patch }) => [
        () => create('m10', data({ x: '1' })),
        ...Array.from({ length: 12 }, (_, n) => () => patch(`m${11 + n}`, data({ [n]: '1' }))),
      ],
    ],
    [
      'names an updater after its User-Agent',
      [201, 200, 200],
      ({ apply, admin, url }) => [
        () => apply('a'),
        () => admin.patch(url, data({ x: '1' }), { 'user-agent': 'tool/1.0 (linux)' }),
        () => admin.patch(url, data({ y: '1' })),
      ],
    ],
  ])('%s', async (_, statuses, script) => {
    const outcomes = await servers.compare(inTurn(ConfigMap, script));
    expect(outcomes.map(({ status }) => status)).toEqual(statuses);
  });

  it('keeps the version when it changes nothing', async () => {
    const scenario = about(Secret, async ({ apply }) => {
      const responses = [await apply('a', data({ x: 'MQ==' })), await apply('a', data({ x: 'MQ==' }))];
      return new Set(responses.map(({ body }) => body.metadata.resourceVersion)).size;
    });
    expect(await servers.compare(scenario)).toBe(1);
  });

  it('lets only kubectl take over the unchanged fields of a client-side apply', async () => {
    const scenario = about(ConfigMap, async ({ create, patch, apply, object }) => {
      const first = data({ x: '1', y: '1' });
      const annotations = { [LAST_APPLIED]: JSON.stringify(object(first)) };
      await create('kubectl-client-side-apply', { ...first, metadata: { annotations } });
      await patch('editor', data({ y: 'edited' }));
      const refused = [
        await apply('other', data({ x: '2' })),
        await apply('kubectl', data({ x: '2', y: '2' })),
      ];
      const { body } = await apply('kubectl', data({ x: '2' }));
      const lastApplied = JSON.parse(body.metadata.annotations[LAST_APPLIED]).data;
      return [refused.map((each) => outcomeOf(each).conflicts), body.data, lastApplied, managersOf(body)];
    });
    const [conflicts, values] = await servers.compare(scenario);
    expect(conflicts).toEqual([['.data.x "kubectl-client-side-apply"'], ['.data.y "editor"']]);
    expect(values).toEqual({ x: '2', y: 'edited' });
  });

  it('needs the right to create, and what it grants', async () => {
    const scenario = about(Role, async ({ admin, user, send, object }) => {
      const manage = (...verbs) => ({ verbs, apiGroups: [GROUP], resources: ['roles'] });
      const own = (kind, fields) =>
        sendApply(admin, `${kind.path(namespace)}/own`, kind.object('own', fields), { fieldManager: 'a' });
      const applyRule = async (verb) =>
        (await send(object({ rules: [rule(verb)] }), { fieldManager: 'a' }, user)).status;
      const untilAllowed = (verb) => eventually(async () => (await applyRule(verb)) < 300);
      await own(Role, { rules: [rule('get'), manage('patch', 'get')] });
      await own(RoleBinding, {
        roleRef: { apiGroup: GROUP, kind: 'Role', name: 'own' },
        subjects: [{ kind: 'User', name: 'user' }],
      });
      await eventually(async () => (await user.get(`${Role.path(namespace)}/own`)).status === 200);
      const withoutCreate = await applyRule('get');
      await own(Role, { rules: [rule('get'), manage('patch', 'create')] });
      await untilAllowed('get');
      return [withoutCreate, await applyRule('delete')];
    });
    expect(await servers.compare(scenario)).toEqual([403, 403]);
  });

  const statusesOf = (kind, script) => {
    const scenario = inTurn(kind, script);
    return async (side) => (await scenario(side)).map(({ status }) => status);
  };

  itDiffers(
    servers,
    'An unknown field, a wrong type, or a list item without its key or twice',
    statusesOf(ServiceAccount, ({ apply }) =>
      [{ secrts: [] }, { secrets: 'a' }, { secrets: [{}] }, { secrets: [{ name: 'a' }, { name: 'a' }] }].map(
        (fields) => () => apply('a', fields, { fieldValidation: 'Ignore' }),
      ),
    ),
    { kubernetes: [500, 500, 500, 500], postern: [400, 400, 400, 400] },
  );

  itDiffers(
    servers,
    'A key is dropped from `stringData`',
    about(Secret, async ({ apply }) => {
      await apply('a', { stringData: { x: '1', y: '1' } });
      return Object.keys((await apply('a', { stringData: { x: '1' } })).body.data);
    }),
    { kubernetes: ['x', 'y'], postern: ['x'] },
  );

  itDiffers(
    servers,
    'Two managers apply a value to which the server adds defaults',
    statusesOf(RoleBinding, ({ apply }) =>
      ['a', 'b'].map(
        (manager) => () =>
          apply(manager, { roleRef: roleRef('view'), subjects: [{ kind: 'User', name: 'ana' }] }),
      ),
    ),
    { kubernetes: [201, 409], postern: [201, 200] },
  );

  itDiffers(
    servers,
    'Another manager owns a map or a list that is empty',
    statusesOf(ConfigMap, ({ apply }) => [() => apply('a', data({})), () => apply('b', data({ x: '1' }))]),
    { kubernetes: [201, 409], postern: [201, 200] },
  );

  itDiffers(
    servers,
    'An apply both conflicts and is invalid',
    statusesOf(RoleBinding, ({ apply }) => [
      () => apply('a', { roleRef: roleRef('view') }),
      () => apply('b', { roleRef: roleRef('edit') }),
    ]),
    { kubernetes: [201, 409], postern: [201, 422] },
  );

  itDiffers(
    servers,
    'A dropped field stays, because another manager owns it too',
    about(ConfigMap, async ({ apply }) => {
      for (const manager of ['a', 'b']) await apply(manager, data({ x: '1' }));
      const { body, headers } = await apply('a');
      return [body.data, headers.warning !== undefined];
    }),
    { kubernetes: [{ x: '1' }, false], postern: [{ x: '1' }, true] },
  );

  itDiffers(
    servers,
    'An apply that names no field, to an object without managers',
    about(Secret, async ({ apply }) => {
      await apply('a');
      return Object.keys(managersOf((await apply('a')).body));
    }),
    { kubernetes: ['before-first-apply Update v1'], postern: [] },
  );

  const SERVER_FIELDS = 'The configuration names a field that the server fills in';
  itDiffers(
    servers,
    SERVER_FIELDS,
    about(ClusterRole, async ({ apply, get }) => {
      const matchLabels = { 'rbac.authorization.k8s.io/aggregate-to-view': 'true' };
      const role = { aggregationRule: { clusterRoleSelectors: [{ matchLabels }] }, rules: [] };
      await apply('a', role);
      await eventually(async () => (await get()).body.rules?.length > 0);
      return (await apply('a', role)).status;
    }),
    { kubernetes: 409, postern: 200 },
  );
  itDiffers(
    servers,
    SERVER_FIELDS,
    statusesOf(Namespace, ({ apply }) => [
      () => apply('a', { spec: { finalizers: ['kubernetes'] } }),
      () => apply('b', { spec: { finalizers: [] } }),
    ]),
    { kubernetes: [201, 409], postern: [201, 200] },
  );
}
