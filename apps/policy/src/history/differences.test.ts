import { differencesOf } from './differences.js';

const object = (fields, metadata) => ({
  apiVersion: 'v1',
  kind: 'Thing',
  metadata: { name: 'a', ...metadata },
  ...fields,
});
const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

it.each([
  [
    'a creation',
    undefined,
    object({ users: ['ana'] }, { uid: '1', labels: { a: 'b' } }),
    [
      { path: 'metadata.labels.a', after: 'b' },
      { path: 'users', after: 'ana' },
    ],
  ],
  [
    'a deletion',
    object({ roleRef: { name: 'view' }, groups: null }),
    undefined,
    [{ path: 'roleRef', before: { name: 'view' } }],
  ],
  [
    'a nested value',
    object({ spec: { to: { name: 'x' } } }),
    object({ spec: { to: { name: 'y' } } }),
    [{ path: 'spec.to.name', before: 'x', after: 'y' }],
  ],
  [
    'elements that come and go',
    object({ users: ['a', 'b'] }),
    object({ users: ['b', 'c'] }),
    [
      { path: 'users', before: 'a' },
      { path: 'users', after: 'c' },
    ],
  ],
  [
    'a new order',
    object({ users: ['a', 'b'] }),
    object({ users: ['b', 'a'] }),
    [{ path: 'users', before: ['a', 'b'], after: ['b', 'a'] }],
  ],
  [
    'a key that every object inherits',
    object({ data: {} }),
    object({ data: JSON.parse('{"__proto__":"x","constructor":"y"}') }),
    [
      { path: 'data[__proto__]', after: 'x' },
      { path: 'data.constructor', after: 'y' },
    ],
  ],
  [
    'bookkeeping',
    object({}, { resourceVersion: '1' }),
    object({}, { resourceVersion: '2', annotations: { [LAST_APPLIED]: '{}' } }),
    [],
  ],
  ['untouched secret values', object({ sealed: { id: '1' } }), object({ sealed: { id: '1' } }), []],
  [
    'new secret values',
    undefined,
    object({ sealed: { id: '1', tokenDigest: 'abc' } }),
    [{ path: '(secret values)', after: '(hidden)' }],
  ],
])('%s', (_, before, after, differences) => {
  expect(differencesOf(before, after)).toEqual(differences);
});
