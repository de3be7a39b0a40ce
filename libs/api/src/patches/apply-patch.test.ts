import fc from 'fast-check';
import { applyPatch, isStatusError, ServiceAccount } from '../index.js';

const patched = (type, object, patch) => applyPatch(ServiceAccount, object, type, patch);
const status = (code) => expect.objectContaining({ code });

describe('a JSON patch', () => {
  const object = { a: { 'b/~': 1 }, list: [1, 2] };

  it.each([
    [
      { op: 'add', path: '/list/1', value: null },
      { ...object, list: [1, null, 2] },
    ],
    [
      { op: 'add', path: '/list/-', value: 3 },
      { ...object, list: [1, 2, 3] },
    ],
    [
      { op: 'add', path: '/a/constructor', value: 2 },
      { ...object, a: { 'b/~': 1, constructor: 2 } },
    ],
    [
      { op: 'remove', path: '/a/b~1~0' },
      { ...object, a: {} },
    ],
    [
      { op: 'replace', path: '/list/0', value: 9 },
      { ...object, list: [9, 2] },
    ],
    [{ op: 'replace', path: '', value: { z: 1 } }, { z: 1 }],
    [
      { op: 'move', from: '/list/0', path: '/list/1' },
      { ...object, list: [2, 1] },
    ],
    [
      { op: 'copy', from: '/list', path: '/a' },
      { a: [1, 2], list: [1, 2] },
    ],
    [
      { op: 'replace', path: '/toString', value: 1 },
      { ...object, toString: 1 },
    ],
    [
      { op: 'replace', path: '/list/-2', value: 9 },
      { ...object, list: [9, 2] },
    ],
    [
      { op: 'add', path: '/list/-1', value: 3 },
      { ...object, list: [1, 2, 3] },
    ],
    [
      { op: 'add', path: '/list/01' },
      { ...object, list: [1, null, 2] },
    ],
    [
      { op: 'remove', path: '/list/-1' },
      { ...object, list: [1] },
    ],
    [
      { op: 'copy', from: '/missing', path: '/a' },
      { ...object, a: null },
    ],
    [{ op: 'test', path: '/list', value: [1, 2] }, object],
    [{ op: 'test', path: '/missing', value: null }, object],
  ])('applies %j', (operation, expected) => {
    expect(patched('json', object, [operation])).toEqual(expected);
  });

  it.each([
    [{ op: 'add', path: '/x/y', value: 1 }, 422],
    [{ op: 'add', path: '/list/3', value: 1 }, 422],
    [{ op: 'add', path: '/list/-4', value: 1 }, 422],
    [{ op: 'remove', path: '/list/-3' }, 422],
    [{ op: 'add', path: '/__proto__/polluted', value: 1 }, 422],
    [{ op: 'remove', path: '/list/length' }, 422],
    [{ op: 'replace', path: '/list/2', value: 1 }, 422],
    [{ op: 'move', from: '/a', path: '/a/b' }, 422],
    [{ op: 'test', path: '/list/0', value: '1' }, 422],
    [{ op: 'test', path: '/x/y', value: null }, 422],
    ['remove', 400],
    [{ op: 'remove', path: 'a' }, 422],
    [{ op: 'swap', path: '/a' }, 422],
  ])('refuses %j with %d', (operation, code) => {
    expect(() => patched('json', object, [operation])).toThrow(status(code));
  });

  it('is refused past the limits', () => {
    expect(() => patched('json', object, Array(10_001).fill({ op: 'remove', path: '/a' }))).toThrow(
      status(413),
    );
    expect(() =>
      patched(
        'json',
        { list: ['x'.repeat(1000)] },
        Array(60).fill({ op: 'copy', from: '/list', path: '/list/-' }),
      ),
    ).toThrow(status(413));
    expect(() =>
      patched('json', { a: {} }, Array(200).fill({ op: 'copy', from: '/a', path: '/a/a' })),
    ).toThrow('levels deep');
  });
});

it.each([
  [{ a: { b: 1, c: 2 } }, { a: { b: null, d: 3 } }, { a: { c: 2, d: 3 } }],
  [{ secrets: [{ name: 'a' }] }, { secrets: [{ name: 'b' }] }, { secrets: [{ name: 'b' }] }],
  [{ a: 1 }, { a: { b: { c: null } } }, { a: { b: {} } }],
])('a merge patch turns %j with %j into %j', (object, patch, expected) => {
  expect(patched('merge', object, patch)).toEqual(expected);
});

describe('a strategic patch', () => {
  const named = (...names) => names.map((name) => ({ name }));
  const metadata = { labels: { a: '1', b: '2' }, finalizers: ['x', 'y'] };
  const account = { metadata, secrets: named('a', 'b'), imagePullSecrets: named('a') };

  // prettier-ignore
  it.each([
    ['adds by key', { secrets: named('c') }, { secrets: named('c', 'a', 'b') }],
    ['merges by key', { secrets: [{ name: 'b', uid: '1' }] }, { secrets: [{ name: 'a' }, { name: 'b', uid: '1' }] }],
    ['deletes by key', { secrets: [{ $patch: 'delete', name: 'a' }] }, { secrets: named('b') }],
    ['replaces a list on request', { secrets: [{ $patch: 'replace' }, { name: 'c' }] }, { secrets: named('c') }],
    ['replaces other lists', { imagePullSecrets: named('c') }, { imagePullSecrets: named('c') }],
    ['orders', { '$setElementOrder/secrets': named('b', 'c', 'a'), secrets: named('c') }, { secrets: named('b', 'c', 'a') }],
    ['leaves unnamed elements in place', { '$setElementOrder/secrets': named('b', 'c'), secrets: named('c') }, { secrets: named('a', 'b', 'c') }],
    ['merges a set', { metadata: { finalizers: ['y', 'z'] } }, { metadata: { ...metadata, finalizers: ['x', 'y', 'z'] } }],
    ['deletes from a set', { metadata: { '$deleteFromPrimitiveList/finalizers': ['x'] } }, { metadata: { ...metadata, finalizers: ['y'] } }],
    ['removes a key', { metadata: { labels: { a: null } } }, { metadata: { ...metadata, labels: { b: '2' } } }],
    ['replaces a map', { metadata: { labels: { $patch: 'replace', c: '3' } } }, { metadata: { ...metadata, labels: { c: '3' } } }],
    ['empties a map', { metadata: { labels: { $patch: 'delete' } } }, { metadata: { ...metadata, labels: {} } }],
    ['retains keys', { metadata: { $retainKeys: ['labels'] } }, { metadata: { labels: metadata.labels } }],
  ])('%s', (_, patch, changes) => {
    expect(patched('strategic', account, patch)).toEqual({ ...account, ...changes });
  });

  it.each([[[]], [{ $patch: 'swap' }], [{ secrets: [{ uid: '1' }] }], [{ $retainKeys: 'a' }]])(
    'refuses %j',
    (patch) => {
      expect(() => patched('strategic', account, patch)).toThrow(status(400));
    },
  );

  it('turns any list into any other, as kubectl apply would ask', () => {
    const names = fc.shuffledSubarray([...'abcdef']);
    fc.assert(
      fc.property(names, names, (before, after) => {
        const added = named(...after.filter((name) => !before.includes(name)));
        const deleted = before
          .filter((name) => !after.includes(name))
          .map((name) => ({ name, $patch: 'delete' }));
        const patch = { '$setElementOrder/secrets': named(...after), secrets: [...added, ...deleted] };
        expect(patched('strategic', { secrets: named(...before) }, patch)).toEqual({
          secrets: named(...after),
        });
      }),
      { seed: 1 },
    );
  });
});

describe('every patch', () => {
  const key = fc.constantFrom('a', 'b', '__proto__', 'constructor', 'prototype');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, fc.constantFrom(null, 1, 'x', [1]), fc.dictionary(key, tie('value'))),
  }));
  const object = fc.dictionary(key, value).map((made) => JSON.parse(JSON.stringify(made)));
  const path = fc.array(key, { minLength: 1, maxLength: 3 }).map((keys) => `/${keys.join('/')}`);
  const operations = fc.array(
    fc.record({ op: fc.constantFrom('add', 'remove', 'replace', 'move', 'copy'), path, from: path, value }),
    { maxLength: 3 },
  );

  it('leaves its arguments and the prototypes alone', () => {
    const patches = fc.oneof(
      fc.tuple(fc.constantFrom('merge', 'strategic'), object),
      fc.tuple(fc.constant('json'), operations),
    );
    fc.assert(
      fc.property(object, patches, (target, [type, patch]) => {
        const before = JSON.stringify([target, patch]);
        try {
          patched(type, target, patch);
        } catch (error) {
          if (!isStatusError(error, 'Invalid')) throw error;
        }
        expect(JSON.stringify([target, patch])).toBe(before);
        expect(Object.keys({ ...Object.prototype, ...Object })).toEqual([]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('merges the same way under both merge types, and once is enough', () => {
    fc.assert(
      fc.property(object, object, (target, patch) => {
        const merged = patched('merge', target, patch);
        expect(JSON.stringify(patched('strategic', target, patch))).toBe(JSON.stringify(merged));
        expect(JSON.stringify(patched('merge', merged, patch))).toBe(JSON.stringify(merged));
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('the work of a patch', () => {
  const texts = (length) => Array.from({ length }, (_, index) => `k${index}`);
  const mapOf = (length) => Object.fromEntries(texts(length).map((key) => [key, 1]));
  const tooLarge = (text) => expect.objectContaining({ code: 413, message: expect.stringContaining(text) });

  // Copying the element each time that it is named would be a billion steps at the larger size.
  it.each([
    [2000, 2000],
    [19_000, 49_000],
  ])('is small for an element of %d keys that is then named %d times', (keys, times) => {
    const first = { name: 'a', ...mapOf(keys) };
    const secrets = [first, ...Array(times).fill({ name: 'a' }), { name: 'a', k0: null }];
    const { k0, ...rest } = first;
    expect(patched('strategic', {}, { secrets })).toEqual({ secrets: [rest] });
  });

  // prettier-ignore
  it.each([
    ['filters one list again and again', 'strategic', {}, { secrets: [{ name: 'a', list: texts(1000) }, ...Array(100).fill({ name: 'a', '$deleteFromPrimitiveList/list': [] })] }, '50000 list elements'],
    ['orders a huge list', 'strategic', { metadata: { finalizers: texts(30_000) } }, { metadata: { '$setElementOrder/finalizers': texts(30_000) } }, '50000 list elements'],
    ['inserts before a long list', 'json', { list: texts(50_000) }, Array(1001).fill({ op: 'add', path: '/list/0', value: 1 }), 'may shift'],
    ['moves within a long list', 'json', { list: texts(50_000) }, Array(501).fill({ op: 'move', from: '/list/0', path: '/list/1' }), 'may shift'],
    ['copies a list over itself', 'json', { list: Array(1000).fill(1) }, Array(100).fill({ op: 'copy', from: '/list', path: '/copy' }), '100000 values'],
    ['has a huge path', 'json', {}, [{ op: 'test', path: '/'.repeat(600_000), value: null }], 'characters in all'],
    ['makes a map too wide', 'merge', { data: mapOf(19_999) }, { data: { more: 1 } }, 'different keys'],
  ])('is refused if it %s', (_, type, object, patch, message) => {
    expect(() => patched(type, object, patch)).toThrow(tooLarge(message));
  });

  it('is small for appending to a long list, and for replacing in it', () => {
    const operations = [
      ...Array(5000).fill({ op: 'add', path: '/list/-', value: 'last' }),
      ...Array(5000).fill({ op: 'replace', path: '/list/0', value: 'first' }),
    ];
    const { list } = patched('json', { list: texts(50_000) }, operations);
    expect([list.length, list[0], list.at(-1)]).toEqual([55_000, 'first', 'last']);
  });

  it('lets an object that is past a limit shrink, and not grow', () => {
    const group = { users: texts(260_000) };
    expect(patched('json', group, [{ op: 'remove', path: '/users/7' }]).users).toHaveLength(259_999);
    expect(() => patched('json', group, [{ op: 'add', path: '/users/-', value: 'a' }])).toThrow(
      tooLarge('values'),
    );
  });
});
