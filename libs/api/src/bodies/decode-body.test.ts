import { jest } from '@jest/globals';
import { Composer } from 'yaml';
import { decodeBody, DuplicateFields, patchTypeOf } from '../index.js';

const JSON_TYPE = 'application/json';
const YAML = 'application/yaml';
const PROTOBUF = 'application/vnd.kubernetes.protobuf';

const decode = (type, text) => decodeBody(type, Buffer.from(text));
const statusError = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

describe.each([
  [JSON_TYPE, '{"a":\n"é"}\n'],
  [YAML, '# note\n---\na: é\n---\n'],
])('%s', (type, text) => {
  it.each([
    ['plain', Buffer.from(text)],
    ['with a BOM and CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['in UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read %s', (_, bytes) => expect(decodeBody(`${type}; charset=utf-8`, bytes)).toEqual({ a: 'é' }));

  it('is refused in a legacy code page', () => {
    expect(() => decodeBody(type, Buffer.from(text, 'latin1'))).toThrow(statusError(400, 'save it as UTF-8'));
  });

  it('may be nested 100 deep and no deeper', () => {
    expect(JSON.stringify(decode(type, nested(100)))).toBe(nested(100));
    for (const depth of [101, 500_000])
      expect(() => decode(type, nested(depth))).toThrow(statusError(400, '100 levels'));
  });

  it('does not count brackets in strings', () => {
    const text = `\\"${'['.repeat(200)}`;
    expect(decode(type, JSON.stringify([text]))).toEqual([text]);
  });

  it('is not quoted when it is broken', () => {
    expect(() => decode(type, '{"password": hunter2 "x": ]')).toThrow(/^the body is not valid (?!.*hunter2)/);
  });

  it.each([
    ['{"a": 1, "b": {"a": ":", "c": "\\":"}}', []],
    ['{"a": 1, "a": 2, "a": 3}', ['a']],
    ['{"a": 1, "\\u0061": 2}', ['a']],
    ['{"a": [{"b": 1}, [], {"b": "}", "c": {}, "b": 2}], "d": 1, "d": 2}', ['a[2].b', 'd']],
    ['[{"op": 1}, {"op": 1, "op": 2}]', ['[1].op']],
  ])('keeps the last of two keys in %s, and names them', (text, paths) => {
    const duplicates = new DuplicateFields();
    expect(decodeBody(type, Buffer.from(text), duplicates)).toEqual(JSON.parse(text));
    expect(duplicates.paths).toEqual(paths);
  });

  it('names only a few duplicates, however many and long they are', () => {
    const duplicates = new DuplicateFields();
    const text = `{"${'k'.repeat(100_000)}": [${Array(1000).fill('{"a": 1, "a": 2}').join()}]}`;
    decodeBody(type, Buffer.from(text), duplicates);
    expect(duplicates.paths).toEqual(Array.from({ length: 20 }, (_, n) => `${'k'.repeat(100)}...[${n}].a`));
  });

  it('keeps __proto__ as a key', () => {
    expect(Object.keys(decode(type, '{"__proto__": {"a": 1}}'))).toEqual(['__proto__']);
  });
});

describe('YAML', () => {
  it('resolves aliases and merges, and leaves dates as text', () => {
    expect(decode(YAML, 'a: &x {b: 2030-01-31}\nc: {<<: *x, 1: d}')).toEqual({
      a: { b: '2030-01-31' },
      c: { b: '2030-01-31', 1: 'd' },
    });
  });

  it('lets its own keys win over merged ones, and earlier sources over later ones', () => {
    expect(decode(YAML, '{a: 0, <<: [{a: 1, b: 1, c: 1}, {b: 2, d: 2}], c: 0}')).toEqual({
      a: 0,
      b: 1,
      c: 0,
      d: 2,
    });
  });

  it('reads yes and off as booleans only where a boolean belongs', () => {
    const text = `
      immutable: yes
      automountServiceAccountToken: 'no'
      data: {immutable: yes, y: n}
      metadata: {name: on, ownerReferences: [{controller: Off}]}`;
    expect(decode(YAML, text)).toEqual({
      immutable: true,
      automountServiceAccountToken: 'no',
      data: { immutable: 'yes', y: 'n' },
      metadata: { name: 'on', ownerReferences: [{ controller: false }] },
    });
  });

  it('reads a list of 60,000 numbers', () => {
    expect(decode(YAML, `x: [${'1,'.repeat(60_000)}]`)).toEqual({ x: Array(60_000).fill(1) });
  });

  it('stops at the first error, where the library would collect a million', () => {
    const collected = jest.spyOn(Composer.prototype, 'decorate');
    expect(() => decode(YAML, `a:\n  - "${'\\q'.repeat(1000)}"`)).toThrow(
      statusError(400, 'BAD_DQ_ESCAPE at line 2'),
    );
    expect(collected).not.toHaveBeenCalled();
    decode(YAML, 'a: 1');
    expect(collected).toHaveBeenCalled();
    collected.mockRestore();
  });

  const wide = `{${Array.from({ length: 5000 }, (_, n) => `k${n}`).join()}}`;
  const doubling = Array.from({ length: 40 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`).join('\n');

  it.each([
    ['two documents', 'a: 1\n---\nb: 2', 400, 'one YAML document'],
    ['aliases that double', `k0: &k0 x\n${doubling}`, 400, 'expands'],
    [
      'merges that double',
      `k0: &k0 {}\n${doubling.replaceAll('[', '{<<: [').replaceAll(']', ']}')}`,
      400,
      'expands',
    ],
    ['many aliases', `- &a x\n${'- *a\n'.repeat(101)}`, 400, '100 aliases'],
    ['aliases of a long text', `- &a ${'x'.repeat(2 ** 20)}\n${'- *a\n'.repeat(3)}`, 413, 'larger than'],
    ['a circular alias', '&a [*a]', 400, 'levels deep'],
    ['an unknown alias', 'a: *b', 400, 'unknown'],
    ['merges within merges', `${'{<<: '.repeat(90)}${wide}${'}'.repeat(90)}`, 400, 'expands'],
    ['a merge of a list', '<<: [[]]', 400, 'only maps'],
    ['a text of too many lines', `a: |\n${' b\r'.repeat(100_000)}`, 413, '100000 lines'],
    ['a long tag prefix', `%TAG !e! ${'a'.repeat(2000)}\n---\n!e!a 1`, 413, 'directive'],
    ['too many tokens', '- a\n'.repeat(50_000), 413, 'send it as JSON'],
  ])('is refused with %s', (_, text, code, message) =>
    expect(() => decode(YAML, text)).toThrow(statusError(code, message)),
  );
});

describe('protobuf', () => {
  const field = (number, ...parts) => {
    const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from([(number << 3) | 2, content.length]), content]);
  };
  const message = (apiVersion, kind, ...fields) =>
    Buffer.concat([
      Buffer.from('k8s\0'),
      field(1, field(1, apiVersion), field(2, kind)),
      field(2, ...fields),
    ]);

  it('leaves out what is unset, and gives bytes as base64', () => {
    const metadata = field(
      1,
      field(1, 'one'),
      field(3, ''),
      field(8),
      field(11, field(1, 'a'), field(2, '')),
    );
    const secret = decodeBody(
      PROTOBUF,
      message('v1', 'Secret', metadata, field(2, field(1, '__proto__'), field(2, [0xff]))),
    );
    expect(JSON.stringify(secret)).toBe(
      '{"apiVersion":"v1","kind":"Secret","metadata":{"name":"one","labels":{"a":""}},"data":{"__proto__":"/w=="}}',
    );
  });

  it('keeps empty strings in lists', () => {
    const role = message('rbac.authorization.k8s.io/v1', 'Role', field(2, field(1, 'get'), field(2, '')));
    expect(decodeBody(PROTOBUF, role).rules).toEqual([{ verbs: ['get'], apiGroups: [''] }]);
  });

  it.each([
    ['no envelope', Buffer.from('{}'), 400],
    ['a cut message', message('v1', 'Secret', field(3, 'Opaque')).subarray(0, -2), 400],
    [
      'too many fields',
      Buffer.concat([
        message('v1', 'Role'),
        Buffer.from([0x12, 0x80, 0x80, 0x20]),
        Buffer.alloc(2 ** 19, field(2)),
      ]),
      413,
    ],
    ['an unknown kind', message('v1', 'constructor'), 415],
    ["OpenShift's kind of the same name", message('authorization.openshift.io/v1', 'Role'), 415],
  ])('is refused with %s', (_, bytes, code) =>
    expect(() => decodeBody(PROTOBUF, bytes)).toThrow(statusError(code, '')),
  );
});

it('takes an empty body as none, and one without a type as JSON', () => {
  expect([decode('text/plain', ''), decode(undefined, '[1]')]).toEqual([undefined, [1]]);
});

it('refuses other types, and bodies past the limits', () => {
  expect(() => decode('text/plain', '{}')).toThrow(statusError(415, 'application/json'));
  expect(() => decode(JSON_TYPE, ' '.repeat(3 * 2 ** 20 + 1))).toThrow(statusError(413, '3145728 bytes'));
  expect(() => decode(JSON_TYPE, `[${'{},'.repeat(100_000)}0]`)).toThrow(
    statusError(413, 'objects and lists'),
  );
});

it('counts the values and the different keys of a body', () => {
  const keys = (length) => `{${Array.from({ length }, (_, n) => `"k${n}":1`).join()}}`;
  expect(decode(JSON_TYPE, JSON.stringify(Array(249_999).fill(1)))).toHaveLength(249_999);
  expect(() => decode(JSON_TYPE, JSON.stringify(Array(250_000).fill(1)))).toThrow(
    statusError(413, '250000 values'),
  );
  expect(Object.keys(decode(JSON_TYPE, keys(20_000)))).toHaveLength(20_000);
  for (const type of [JSON_TYPE, YAML])
    expect(() => decode(type, keys(20_001))).toThrow(statusError(413, '20000 different keys'));
});

describe('objects with a number as a key', () => {
  const numbered = (count) => `[${Array(count).fill('{"a":1,"1000":1}').join()}]`;

  it.each([JSON_TYPE, YAML])('are counted in %s', (type) => {
    expect(decode(type, numbered(1000))).toEqual(Array(1000).fill({ a: 1, 1000: 1 }));
    expect(() => decode(type, numbered(1001))).toThrow(statusError(413, 'a number as a key'));
  });

  it('keep every index', () => {
    expect(decode(YAML, '{2147483648: a, 7: b}')).toEqual({ 2147483648: 'a', 7: 'b' });
  });
});

it('knows the patch types', () => {
  expect(patchTypeOf('Application/Merge-Patch+JSON; charset=utf-8')).toBe('merge');
  expect(() => patchTypeOf(JSON_TYPE)).toThrow(statusError(415, 'application/json-patch+json'));
  expect(patchTypeOf('application/apply-patch+yaml')).toBe('apply');
});
