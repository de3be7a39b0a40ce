import { decodeBody, patchTypeOf } from '../index.js';

const JSON_TYPE = 'application/json';
const YAML = 'application/yaml';
const PROTOBUF = 'application/vnd.kubernetes.protobuf';

const decode = (type, text) => decodeBody(type, Buffer.from(text));
const refusal = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });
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
    expect(() => decodeBody(type, Buffer.from(text, 'latin1'))).toThrow(refusal(400, 'save it as UTF-8'));
  });

  it('may be nested 100 deep and no deeper', () => {
    expect(JSON.stringify(decode(type, nested(100)))).toBe(nested(100));
    for (const depth of [101, 500_000])
      expect(() => decode(type, nested(depth))).toThrow(refusal(400, '100 levels'));
  });

  it('does not count brackets in strings', () => {
    const text = `\\"${'['.repeat(200)}`;
    expect(decode(type, JSON.stringify([text]))).toEqual([text]);
  });

  it('is not quoted when it is broken', () => {
    expect(() => decode(type, '{"password": hunter2 "x": ]')).toThrow(/^the body is not valid (?!.*hunter2)/);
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

  const doubling = Array.from({ length: 40 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`).join('\n');

  it.each([
    ['two documents', 'a: 1\n---\nb: 2', 400, 'one YAML document'],
    ['a repeated key', 'a: 1\na: 2', 400, '"a" is repeated'],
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
    ['too many tokens', '- a\n'.repeat(50_000), 413, 'send it as JSON'],
  ])('is refused with %s', (_, text, code, message) =>
    expect(() => decode(YAML, text)).toThrow(refusal(code, message)),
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
    expect(() => decodeBody(PROTOBUF, bytes)).toThrow(refusal(code, '')),
  );
});

it('takes an empty body as none, and one without a type as JSON', () => {
  expect([decode('text/plain', ''), decode(undefined, '[1]')]).toEqual([undefined, [1]]);
});

it('refuses other types, and bodies past the limits', () => {
  expect(() => decode('text/plain', '{}')).toThrow(refusal(415, 'application/json'));
  expect(() => decode(JSON_TYPE, ' '.repeat(3 * 2 ** 20 + 1))).toThrow(refusal(413, '3145728 bytes'));
  expect(() => decode(JSON_TYPE, `[${'{},'.repeat(100_000)}0]`)).toThrow(refusal(413, 'objects and lists'));
});

it('knows the three patch types, and says that server-side apply is not one', () => {
  expect(patchTypeOf('Application/Merge-Patch+JSON; charset=utf-8')).toBe('merge');
  expect(() => patchTypeOf(JSON_TYPE)).toThrow(refusal(415, 'application/json-patch+json'));
  expect(() => patchTypeOf('application/apply-patch+yaml')).toThrow(
    refusal(415, 'server-side apply is not supported'),
  );
});
