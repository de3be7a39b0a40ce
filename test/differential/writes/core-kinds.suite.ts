import { anyCauses, itAgrees, JSON_PATCH, MERGE_PATCH, STRATEGIC_PATCH } from './scenarios.js';

const MiB = 1024 * 1024;

export function coreKinds(servers, { create, update, patch }) {
  for (const kind of ['ConfigMap', 'Secret']) {
    const frozen = { stored: { immutable: true } };
    // prettier-ignore
    describe(`the data of a ${kind}`, () => itAgrees(servers, [
      ['null values', 201, create(kind, { data: { a: null, b: '' } })],
      ['none', 201, create(kind, { data: {} })],
      ['a number', 400, create(kind, { data: { a: 1 } })],
      ['a list', 400, create(kind, { data: [] })],
      ['unusual keys', 201, create(kind, { data: JSON.parse('{".a": "", "-_": "", "1": "", "__proto__": "", "constructor": ""}') })],
      ...['', '.', '..a', 'a/b', 'é', 'a'.repeat(254)].map((key) => [`the key "${key.slice(0, 20)}"`, 422, create(kind, { data: { [key]: '' } })]),
      ['over 1 MiB', 422, anyCauses(create(kind, { data: { a: 'AAAA'.repeat(0.35 * MiB) } }))],
      ['a text for immutable', 400, create(kind, { immutable: 'true' })],
      ['an empty text for immutable', 400, create(kind, { immutable: '' })],
      ['a change when immutable', 422, update(kind, { immutable: true, data: {} }, frozen)],
      ['an end to immutable', 422, update(kind, { immutable: false }, frozen)],
      ['a label when immutable', 200, patch(kind, MERGE_PATCH, { metadata: { labels: { a: 'b' } } }, frozen)],
      ['a change that makes it immutable', 200, update(kind, { immutable: true, data: {} })],
      ['null in a merge patch', 200, patch(kind, MERGE_PATCH, { data: { a: null } })],
      ['null in a strategic patch', 200, patch(kind, STRATEGIC_PATCH, { data: { a: null, b: null } })],
      ['null in a JSON patch', 200, patch(kind, JSON_PATCH, [{ op: 'replace', path: '/data/a', value: null }])],
    ]));
  }

  // prettier-ignore
  describe('binaryData', () => itAgrees(servers, [
    ['values', 201, create('ConfigMap', { binaryData: { c: '/w==', d: null } })],
    ['a key that data has', 422, create('ConfigMap', { binaryData: { a: '/w==' } })],
    ['a bad key', 422, create('ConfigMap', { binaryData: { 'a/b': '/w==' } })],
    ['text', 400, create('ConfigMap', { binaryData: { c: 'not base64' } })],
  ]));

  const typed = (type, stringData, metadata?) =>
    create('Secret', { type: `kubernetes.io/${type}`, data: null, stringData, metadata });
  // prettier-ignore
  describe('a Secret', () => itAgrees(servers, [
    ['stringData over data', 201, create('Secret', { stringData: { a: 'é', c: null } })],
    ['stringData in a patch', 200, patch('Secret', STRATEGIC_PATCH, { stringData: { a: 'x', b: null } })],
    ['a bad key in stringData', 422, create('Secret', { stringData: { 'a b': '' } })],
    ['wrapped base64', 201, create('Secret', { data: { a: 'MTIz\r\nNDU2\n' } })],
    ...['MQ', 'M Q==', '-_-_', 'MQ==MQ==', 'M==='].map((a) => [`"${a}" for base64`, 400, create('Secret', { data: { a } })]),
    ['text for base64 in a patch', 422, patch('Secret', MERGE_PATCH, { data: { a: 'not base64' } })],
    ['a type of its own', 201, create('Secret', { type: 'helm.sh/release.v1' })],
    ['another type', 422, update('Secret', { type: 'other' })],
    ['no type in an update', 422, update('Secret', {}, { stored: { type: 'other' } })],
    ['TLS without a key', 422, typed('tls', { 'tls.crt': '' })],
    ['a user name', 201, typed('basic-auth', { username: '' })],
    ['no user name or password', 422, typed('basic-auth', {})],
    ['an SSH key', 201, typed('ssh-auth', { 'ssh-privatekey': 'a' })],
    ['an empty SSH key', 422, typed('ssh-auth', { 'ssh-privatekey': null })],
    ['a Docker configuration', 201, typed('dockerconfigjson', { '.dockerconfigjson': '{}' })],
    ...['', '[]', '{'].map((text) => [`"${text}" for it`, 422, typed('dockerconfigjson', { '.dockerconfigjson': text })]),
    ['an old one under the wrong key', 422, typed('dockercfg', { '.dockerconfigjson': '{}' })],
    ['a token of no account', 422, typed('service-account-token', {}, { annotations: { 'kubernetes.io/service-account.name': null } })],
  ]));

  const named = (...names) => names.map((name) => ({ name }));
  const listing = { stored: { secrets: named('a', 'b'), imagePullSecrets: named('a', 'b') } };
  // prettier-ignore
  describe('a ServiceAccount', () => itAgrees(servers, [
    ['references', 201, create('ServiceAccount', { secrets: [{ name: 'a', kind: 'Secret', namespace: 'b', uid: '1' }], imagePullSecrets: named('Not a name') })],
    ['a reference twice', 201, create('ServiceAccount', { secrets: named('a', 'a'), imagePullSecrets: named('a', 'a') })],
    ['a name for a reference', 400, create('ServiceAccount', { imagePullSecrets: ['a'] })],
    ['no mounting', 201, create('ServiceAccount', { automountServiceAccountToken: false })],
    ['a replace of the unset mounting', 200, patch('ServiceAccount', JSON_PATCH, [{ op: 'replace', path: '/automountServiceAccountToken', value: false }])],
    ['a merge patch of the references', 200, patch('ServiceAccount', MERGE_PATCH, { secrets: named('c'), imagePullSecrets: named('c') }, listing)],
    ['an update without them', 200, update('ServiceAccount', {}, listing)],
  ]));

  // prettier-ignore
  describe('a Namespace', () => itAgrees(servers, [
    ['a status', 201, create('Namespace', { status: { phase: 'Terminating' } })],
    ['finalizers', 201, create('Namespace', { spec: { finalizers: ['example.org/a'] } })],
    ['an update of the spec and the status', 200, update('Namespace', { spec: { finalizers: [] }, status: { phase: 'Terminating' } })],
    ['a patch that removes the labels', 200, patch('Namespace', MERGE_PATCH, { metadata: { labels: null } })],
  ]));
}
