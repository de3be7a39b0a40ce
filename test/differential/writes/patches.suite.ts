import { user } from './kinds.js';
import { itAgrees, JSON_PATCH, MERGE_PATCH, STRATEGIC_PATCH } from './scenarios.js';

const STRICT = { query: 'fieldValidation=Strict' };
const named = (...names) => names.map((name) => ({ name }));

export function patches(servers, { patch }) {
  const onMap = (...operations) => patch('ConfigMap', JSON_PATCH, operations);
  const onList = (op, index, rest?) =>
    patch('RoleBinding', JSON_PATCH, [{ op, path: `/subjects/${index}`, value: user('cy'), ...rest }]);
  const indexes = (op, status, ...list) =>
    list.map((index) => [`${op} at "${index}"`, status, onList(op, index)]);

  // prettier-ignore
  describe('a JSON patch', () => itAgrees(servers, [
    ...indexes('add', 200, 0, 2, '-', -1, -3, '01', '+1', '-0'),
    ...indexes('add', 422, 3, -4, 'a', '', '1.0'),
    ...indexes('replace', 200, 1, -1, -2),
    ...indexes('replace', 422, 2, -3, '-'),
    ...indexes('remove', 200, 0, -1),
    ...indexes('remove', 422, 2, -3, '-'),
    ['replace below a negative index', 200, onList('replace', '-1/name', { value: 'cy' })],
    ['move within a list', 200, onList('move', -1, { from: '/subjects/0' })],
    ['copy within a list', 200, onList('copy', 0, { from: '/subjects/-1' })],
    ['copy from past the end', 422, onList('copy', 0, { from: '/subjects/2' })],
    ['test past the end', 422, onList('test', 2, { value: null })],
    ['no operations', 200, onMap()],
    ['add an escaped key', 200, onMap({ op: 'add', path: '/metadata/annotations', value: {} }, { op: 'add', path: '/metadata/annotations/a.org~1b', value: 'c' })],
    ['add an unknown escape', 422, onMap({ op: 'add', path: '/data/~2', value: 'c' })],
    ['add without a parent', 422, onMap({ op: 'add', path: '/metadata/labels/a', value: 'b' })],
    ['add below a text', 422, onMap({ op: 'add', path: '/data/a/b', value: 'b' })],
    ['add without a value', 200, onMap({ op: 'add', path: '/data/c' })],
    ['add a number', 422, onMap({ op: 'add', path: '/data/c', value: 1 })],
    ['add the whole object', 422, patch('ConfigMap', JSON_PATCH, (name) => [{ op: 'add', path: '', value: { metadata: { name } } }])],
    ['replace the whole object', 200, patch('ConfigMap', JSON_PATCH, (name) => [{ op: 'replace', path: '', value: { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name } } }])],
    ['replace it with a list', 422, onMap({ op: 'replace', path: '', value: [] })],
    ['remove the whole object', 422, onMap({ op: 'remove', path: '' })],
    ['replace a missing key', 200, onMap({ op: 'replace', path: '/data/c', value: '3' })],
    ['replace without a parent', 422, onMap({ op: 'replace', path: '/binaryData/c', value: '' })],
    ['replace the kind', 422, onMap({ op: 'replace', path: '/kind', value: 'Secret' })],
    ['replace the version', 422, onMap({ op: 'replace', path: '/apiVersion', value: 'v2' })],
    ['remove a missing key', 422, onMap({ op: 'remove', path: '/data/c' })],
    ['move', 200, onMap({ op: 'move', from: '/data/a', path: '/data/c' })],
    ['move to itself', 200, onMap({ op: 'move', from: '/data/a', path: '/data/a' })],
    ['move into itself', 422, onMap({ op: 'move', from: '/data', path: '/data/c' })],
    ['move a missing key', 422, onMap({ op: 'move', from: '/data/c', path: '/data/d' })],
    ['copy a map', 200, onMap({ op: 'copy', from: '/data', path: '/metadata/labels' }, { op: 'remove', path: '/data/a' })],
    ['copy a missing key', 200, onMap({ op: 'copy', from: '/data/c', path: '/data/d' })],
    ['copy without a from', 422, onMap({ op: 'copy', path: '/data/d' })],
    ['a test that holds', 200, onMap({ op: 'test', path: '/data', value: { b: '2', a: '1' } }, { op: 'remove', path: '/data/a' })],
    ['a test that fails', 422, onMap({ op: 'remove', path: '/data/a' }, { op: 'test', path: '/data/b', value: 2 })],
    ['a test of a missing key', 200, onMap({ op: 'test', path: '/data/c', value: null })],
    ['a test without a parent', 422, onMap({ op: 'test', path: '/binaryData/c', value: null })],
    ['an unknown op', 422, onMap({ op: 'swap', path: '/data/a' })],
    ['no path', 422, onMap({ op: 'remove' })],
    ['a path without a slash', 422, onMap({ op: 'remove', path: 'data' })],
    ['a text for an operation', 400, onMap('remove')],
    ['an object for the list', 400, patch('ConfigMap', JSON_PATCH, { op: 'remove', path: '/data' })],
    ['too many operations', 413, onMap(...Array(10_001).fill({ op: 'test', path: '/a' }))],
  ]));

  for (const [title, type] of [
    ['merge', MERGE_PATCH],
    ['strategic', STRATEGIC_PATCH],
  ]) {
    const onMap = (body, options?) => patch('ConfigMap', type, body, options);
    const isMerge = type === MERGE_PATCH;
    // prettier-ignore
    describe(`a ${title} patch`, () => itAgrees(servers, [
      ['nothing', 200, onMap({})],
      ['an empty map', 200, onMap({ data: {} })],
      ['null for a map', 200, onMap({ data: null })],
      ['null in a new map', 200, onMap({ metadata: { labels: { a: null, b: 'c' } } })],
      ['null for an unknown field, strictly', 200, onMap({ colour: null }, STRICT)],
      ['null in an element of a list', 200, patch('RoleBinding', type, { subjects: [{ ...user('cy'), namespace: null }] })],
      ['null for the core group', 200, patch('Role', type, { rules: [{ verbs: ['get'], apiGroups: [null], resources: ['pods'] }] })],
      ['a number for a text', 422, onMap({ data: { a: 1 } })],
      ['a list for a map', 422, onMap({ data: [] })],
      ['another kind', isMerge ? 422 : 200, onMap({ kind: 'Secret', data: { a: '3' } })],
      ['an unknown kind', isMerge ? 422 : 200, onMap({ kind: 'Thing', data: { a: '3' } })],
      ['another version', isMerge ? 422 : 200, onMap({ apiVersion: 'v2', data: { a: '3' } })],
      ['a list', 400, onMap([])],
      ['broken JSON', 400, onMap('{')],
      ['YAML', 400, onMap('data: {}')],
      ['an empty body', 400, onMap('')],
    ]));
  }

  const stored = {
    secrets: named('a', 'b', 'c'),
    imagePullSecrets: named('a', 'b'),
    metadata: { labels: { a: '1', b: '2' } },
  };
  const onAccount = (body, options?) =>
    patch('ServiceAccount', STRATEGIC_PATCH, body, { stored, ...options });
  const ORDER = '$setElementOrder/secrets';
  // prettier-ignore
  describe('the lists and directives of a strategic patch', () => itAgrees(servers, [
    ['add by key', 200, onAccount({ secrets: named('d', 'e') })],
    ['merge by key', 200, onAccount({ secrets: [{ name: 'c', uid: '1' }, { name: 'a' }] })],
    ['one key twice', 200, onAccount({ secrets: [{ name: 'd', uid: '1' }, { name: 'd', kind: 'Secret' }] })],
    ['an empty list', 200, onAccount({ secrets: [], imagePullSecrets: [] })],
    ['delete by key', 200, onAccount({ secrets: [{ name: 'b', $patch: 'delete' }, { name: 'z', $patch: 'delete' }] })],
    ['add and delete one key', 200, onAccount({ secrets: [{ name: 'b', uid: '1' }, { name: 'b', $patch: 'delete' }] })],
    ['replace a list', 200, onAccount({ secrets: [{ name: 'd' }, { $patch: 'replace' }] })],
    ['replace in an element', 200, onAccount({ secrets: [{ name: 'd' }, { name: 'a', $patch: 'replace' }] })],
    ['delete from a list that does not merge', 200, onAccount({ imagePullSecrets: [{ name: 'a', $patch: 'delete' }] })],
    ['order', 200, onAccount({ [ORDER]: named('c', 'd', 'a', 'b'), secrets: named('d') })],
    ['order alone', 200, onAccount({ [ORDER]: named('c', 'a') })],
    ['order and delete', 200, onAccount({ [ORDER]: named('c', 'a'), secrets: [{ name: 'b', $patch: 'delete' }] })],
    ['replace a map', 200, onAccount({ metadata: { labels: { $patch: 'replace', c: '3' } } })],
    ['delete a map', 200, onAccount({ metadata: { labels: { $patch: 'delete' } } })],
    ['retain keys', 200, onAccount({ metadata: { labels: { $retainKeys: ['a', 'c'], c: '3' } } })],
    ['a key that is not retained', 400, onAccount({ metadata: { labels: { $retainKeys: ['a'], c: '3' } } })],
    ['a text for the retained keys', 400, onAccount({ $retainKeys: 'a' })],
    ['delete from a list of texts', 200, patch('Role', STRATEGIC_PATCH, { metadata: { '$deleteFromPrimitiveList/finalizers': ['a.org/a'] } }, { stored: { metadata: { finalizers: ['a.org/a'] } } })],
    ['directives, strictly', 200, onAccount({ [ORDER]: named('c', 'a'), secrets: [{ name: 'b', $patch: 'delete' }] }, STRICT)],
    ['a directive in a merge patch', 422, patch('ConfigMap', MERGE_PATCH, { data: { $patch: 'replace' } })],
  ]));
}
