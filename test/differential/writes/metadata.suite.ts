import { anyCauses, itAgrees, MERGE_PATCH } from './scenarios.js';

const TIME = '2020-01-31T17:00:00Z';

export function metadata(servers, { create, update, patch }) {
  const created = (metadata, kind = 'ConfigMap') => create(kind, { metadata });
  const updated = (metadata, kind = 'ConfigMap', options?) => update(kind, { metadata }, options);
  const patched = (metadata) => patch('ConfigMap', MERGE_PATCH, { metadata });

  // prettier-ignore
  describe('names', () => itAgrees(servers, [
    ...['Capital', 'under_score', '-dash', 'a..b', 'a b', 'a'.repeat(254)].map((name) => [name.slice(0, 20), 422, created({ name })]),
    ['253 characters', 201, created({ name: 'a'.repeat(253) })],
    ['a dot', 201, created({ name: 'a.b' }, 'ServiceAccount')],
    ['253 characters for an account', 201, created({ name: 'a'.repeat(253) }, 'ServiceAccount')],
    ['a dot in a namespace', 422, created({ name: 'a.b' }, 'Namespace')],
    ['64 characters for a namespace', 422, anyCauses(created({ name: 'a'.repeat(64) }, 'Namespace'))],
    ['one character for a namespace', 201, created({ name: 'q' }, 'Namespace')],
    ...['A role: é', 'a'.repeat(300)].map((name) => [`the role ${name.slice(0, 20)}`, 201, created({ name }, 'Role')]),
    ...['.', '..', '50%'].map((name) => [`the role ${name}`, 422, created({ name }, 'Role')]),
    ['a number', 400, created({ name: 1 })],
    ['a prefix beside a name', 201, created({ generateName: 'a-' })],
    ['an invalid prefix', 422, created({ name: '', generateName: 'A-' })],
    ['a patch to another', 400, patched({ name: 'other' })],
    ['another namespace', 400, created({ namespace: 'default' })],
    ['a patch to another namespace', 400, patched({ namespace: 'default' })],
    ['a patch that removes the namespace', 200, patched({ namespace: null })],
    ['a namespace for a cluster role', 201, created({ namespace: 'default' }, 'ClusterRole')],
  ]));

  // prettier-ignore
  describe('labels and annotations', () => itAgrees(servers, [
    ['null values', 201, created({ labels: { a: null }, annotations: { b: null } })],
    ['null values in an update', 200, updated({ labels: { a: null }, annotations: { b: null } })],
    ['none', 201, created({ labels: {}, annotations: null })],
    ['an empty text for them', 400, created({ labels: '' })],
    ['a list for them', 400, created({ labels: [] })],
    ['a number', 400, created({ labels: { a: 1 } })],
    ['a boolean', 400, created({ annotations: { a: true } })],
    ...['', 'a/b/c', '/a', 'A.org/a', 'a'.repeat(64)].map((key) => [`the label "${key.slice(0, 20)}"`, 422, created({ labels: { [key]: 'a' } })]),
    ...['a b', '-a', 'a'.repeat(64)].map((a) => [`the value "${a.slice(0, 20)}"`, 422, created({ labels: { a } })]),
    ['a capital in the prefix of an annotation', 201, created({ annotations: { 'A.org/a': '' } })],
    ['a space in the key of an annotation', 422, created({ annotations: { 'a b': '' } })],
    ['256 KiB of annotations', 201, created({ annotations: { a: 'a'.repeat(262_143) } })],
    ['more', 422, created({ annotations: { a: 'a'.repeat(262_144) } })],
    ['a false name label on a namespace', 201, created({ labels: { 'kubernetes.io/metadata.name': 'a' } }, 'Namespace')],
  ]));

  // prettier-ignore
  describe('what the server sets', () => itAgrees(servers, [
    ['a UID and times in a create', 201, created({ uid: '1', creationTimestamp: TIME, deletionTimestamp: TIME, deletionGracePeriodSeconds: 1, selfLink: '/a' })],
    ['a negative generation', 422, created({ generation: -1 })],
    ['a time that is none', 400, created({ creationTimestamp: 'today' })],
    ['an empty time', 400, created({ creationTimestamp: '' })],
    ['a generation and a time in an update', 200, updated({ generation: 3, creationTimestamp: TIME })],
    ['a version as a number', 400, updated({ resourceVersion: 1 })],
    ['a UID of a missing role', 409, updated({ uid: '1' }, 'Role', { stored: null })],
    ['a UID of a missing map', 404, updated({ uid: '1' }, 'ConfigMap', { stored: null })],
    ['a patch that removes them', 200, patched({ uid: null, resourceVersion: null, creationTimestamp: null })],
  ]));
}
