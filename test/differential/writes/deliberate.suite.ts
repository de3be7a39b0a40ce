import { itDiffers } from '../differences.js';
import { rule, user } from './kinds.js';
import { JSON_PATCH, MERGE_PATCH, only, statusOf, STRATEGIC_PATCH, YAML } from './scenarios.js';

const dataOf = (scenario) => only(({ status, body }) => body?.data ?? status, scenario);
const warnsOf = (scenario) => only(({ warns }) => warns, scenario);

export function deliberate(servers, { create, update, patch, namespace }) {
  const json = (rest, encode = (text) => text) =>
    create('ConfigMap', (name) => encode(`{"metadata": {"name": "${name}"}, ${rest}}`));
  const yaml = (rest) => create('ConfigMap', (name) => `metadata: {name: ${name}}\n${rest}`, { type: YAML });
  const created = (metadata, kind = 'ConfigMap') => create(kind, { metadata });
  const updated = (metadata) => update('ConfigMap', { metadata });
  const operation = (given, kind = 'ConfigMap', options?) => patch(kind, JSON_PATCH, [given], options);
  const onAccount = (body) =>
    patch('ServiceAccount', STRATEGIC_PATCH, body, {
      stored: {
        secrets: [{ name: 'a' }],
        imagePullSecrets: [{ name: 'a' }],
        metadata: { labels: { a: 'b' } },
      },
    });
  const secret = (type, stringData) => create('Secret', { type: `kubernetes.io/${type}`, stringData });
  const posted =
    (path, select) =>
    async ({ admin }) =>
      select(await admin.create(path(), { metadata: { generateName: 'own-' } }));

  // Each entry is a scenario, its result on Kubernetes, and its result on Postern.
  // prettier-ignore
  const ROWS = {
    "A new service account's secrets": [
      [posted(() => `/api/v1/namespaces/${namespace()}/serviceaccounts`, ({ secrets = [] }) => secrets.length), 0, 2],
    ],
    'A reference to a Secret without a name': [{ name: null }, {}, null].map((entry) =>
      [only(({ status, body }) => [status, body.imagePullSecrets], create('ServiceAccount', { imagePullSecrets: [entry] })), [201, [{}]], [201, undefined]],
    ),
    'Null among `resourceNames` or `clusterRoleSelectors`': [
      [statusOf(create('Role', { rules: [{ ...rule, resourceNames: [null] }] })), 201, 422],
      [statusOf(create('ClusterRole', { aggregationRule: { clusterRoleSelectors: [null] } }, { query: 'dryRun=All' })), 201, 422],
    ],
    'A JSON key twice, each time with an object': [
      [dataOf(json('"data": {"a": "1"}, "data": {"b": "2"}')), { a: '1', b: '2' }, { b: '2' }],
    ],
    'JSON with a BOM, or in UTF-16': [
      [statusOf(json('"data": {}', (text) => `\ufeff${text}`)), 400, 201],
      [statusOf(json('"data": {}', (text) => Buffer.from(text, 'utf16le'))), 400, 201],
    ],
    'Text that is not valid Unicode': [
      [dataOf(json('"data": {"a": "é"}', (text) => Buffer.from(text, 'latin1'))), { a: '\ufffd' }, 400],
      [dataOf(json('"data": {"a": "\\ud800"}')), { a: '\ufffd' }, { a: '\ud800' }],
    ],
    'A control character in a name': [[statusOf(created({ name: 'a\x1b' }, 'Role')), 201, 422]],
    'The forms of YAML 1.1, outside a boolean field': [
      [dataOf(yaml('data: {a: no}')), 400, { a: 'no' }],
      [dataOf(yaml('data: {a: 1_000}')), 400, { a: '1_000' }],
      [dataOf(yaml('data: {y: a}')), { true: 'a' }, { y: 'a' }],
      [dataOf(yaml('data: {a: !!binary aGk=}')), { a: 'hi' }, { a: 'aGk=' }],
    ],
    'A key that a YAML merge also sets': [
      [dataOf(yaml('data: {a: own, <<: {a: merged}}')), { a: 'merged' }, { a: 'own' }],
      [warnsOf(yaml('data: {<<: {a: merged}, a: own}')), true, false],
    ],
    'A second YAML document': [[statusOf(yaml('---\ndata: {}')), 201, 400]],
    "Values for the server's own metadata": [
      [statusOf(created({ resourceVersion: '1' })), 500, 201],
      [only(({ body }) => body.metadata.generation, created({ generation: 3 })), 3, undefined],
      [statusOf(updated({ deletionTimestamp: '2020-01-31T17:00:00Z' })), 422, 200],
      [statusOf(updated({ deletionGracePeriodSeconds: 1 })), 422, 200],
    ],
    'An update with the `resourceVersion` 0, or with that of a deleted role or binding': [
      [statusOf(updated({ resourceVersion: '0' })), 200, 409],
      [statusOf(update('Role', { metadata: { resourceVersion: '1' } }, { stored: null })), 201, 404],
    ],
    'A finalizer without a domain': [[statusOf(created({ finalizers: ['mine'] })), 422, 201]],
    'Bytes as a list of numbers, `null` as a Docker configuration, or an unknown phase': [
      [statusOf(create('Secret', { data: { a: [1, 2] } })), 201, 400],
      [statusOf(secret('dockerconfigjson', { '.dockerconfigjson': 'null' })), 201, 422],
      [statusOf(create('Namespace', { status: { phase: 'Odd' } })), 201, 422],
    ],
    'Base64 with stray bits at its end': [[dataOf(create('Secret', { data: { a: 'MR==' } })), { a: 'MQ==' }, { a: 'MR==' }]],
    'A TLS Secret whose key does not fit its certificate': [[warnsOf(secret('tls', { 'tls.crt': '', 'tls.key': '' })), true, false]],
    'A JSON patch that adds to an empty list': [
      [statusOf(operation({ op: 'add', path: '/subjects/-', value: user('cy') }, 'RoleBinding', { stored: { subjects: [] } })), 422, 200],
    ],
    'A JSON patch with a path that does not start with `/`': [[statusOf(operation({ op: 'remove', path: 'metadata/data' })), 200, 422]],
    'An unknown field in an operation of a JSON patch': [
      [warnsOf(operation({ op: 'remove', path: '/data/a', colour: 'red' })), true, false],
      [statusOf(operation({ op: 'replace', path: '/rules/0/resourceNames', vaule: ['a'] }, 'Role')), 200, 422],
    ],
    'Unusual directives in a strategic patch': [
      [only(({ changed }) => changed, onAccount({ metadata: { annotations: { $patch: 'replace', a: 'b' } } })), false, true],
      [warnsOf(onAccount({ imagePullSecrets: [{ name: 'a' }, { $patch: 'replace' }] })), true, false],
      [statusOf(onAccount({ metadata: { labels: { $patch: 'merge' } } })), 500, 200],
      [statusOf(onAccount({ '$setElementOrder/secrets': [{ name: 'a' }], secrets: [{ name: 'b' }] })), 500, 200],
    ],
    'The status of some malformed writes': [
      [statusOf(onAccount({ secrets: [{ uid: '1' }] })), 500, 400],
      [statusOf(onAccount({ metadata: { labels: { $patch: 'swap' } } })), 500, 400],
      [statusOf(updated({ resourceVersion: 'a' })), 500, 409],
      [statusOf(create('ConfigMap', () => 'null')), 422, 400],
      [statusOf(patch('ConfigMap', MERGE_PATCH, { metadata: { uid: '1' } })), 422, 409],
      [statusOf(updated({ name: '' })), 400, 422],
      [statusOf(updated({ resourceVersion: '1', labels: { '/': '' } })), 409, 422],
    ],
    'The causes of a 422': [
      [only(({ fields }) => fields, create('RoleBinding', { roleRef: null })), ['roleRef.kind', 'roleRef.name'], ['roleRef']],
    ],
  };

  for (const [name, entries] of Object.entries(ROWS))
    for (const [scenario, kubernetes, postern] of entries)
      itDiffers(servers, name, scenario, { kubernetes, postern });
}
