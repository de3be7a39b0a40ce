// Inputs that follow each grammar closely enough to get past its first checks.
import fc from 'fast-check';
import { mutated, mutatedText } from './mutations.js';

const INHERITED = ['__proto__', 'constructor', 'prototype', 'toString', 'length'];
const word = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom('a', 'b', 'get', 'User', '1', '*', 'example.org/x') },
  {
    weight: 2,
    arbitrary: fc.constantFrom(...INHERITED, '', '\x1b[2J', '\0', '\ud800', '-1', '1000', '1e999'),
  },
  { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 4 }) },
);
const joined = (item, separator, maxLength = 4) =>
  fc.array(item, { maxLength }).map((items) => items.join(separator));
const sequence = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((texts) => texts.join(''));

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}
const delimited = (number, content) =>
  Buffer.concat([Buffer.from([...varint(number * 8 + 2), ...varint(content.length)]), content]);

const { message } = fc.letrec((tie) => {
  const number = fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 0, max: 15 }));
  const text = word.map((each) => Buffer.from(each));
  const nested = fc.tuple(number, fc.oneof({ maxDepth: 4 }, text, tie('message')));
  const scalar = fc.tuple(number, fc.constantFrom(0, 0, 0, 1, 3, 4, 5, 7), fc.maxSafeNat());
  const field = fc.oneof(
    { weight: 5, arbitrary: nested.map(([at, content]) => delimited(at, content)) },
    {
      weight: 1,
      arbitrary: scalar.map(([at, type, value]) => Buffer.from([at * 8 + type, ...varint(value)])),
    },
  );
  return { message: fc.array(field, { maxLength: 4 }).map((fields) => Buffer.concat(fields)) };
});

/** The envelope is mutated less often than the object in it, which a broken envelope would hide. */
export function protobufOf(apiVersion: string, kind: string): fc.Arbitrary<Buffer> {
  const type = Buffer.concat([delimited(1, Buffer.from(apiVersion)), delimited(2, Buffer.from(kind))]);
  const metadata = delimited(1, delimited(1, Buffer.from('fuzzed')));
  const object = fc.oneof(
    message,
    message.map((fields) => Buffer.concat([fields, metadata])),
  );
  const wrapped = (raws) =>
    raws.map((raw) => Buffer.concat([Buffer.from('k8s\0'), delimited(1, type), delimited(2, raw)]));
  return fc.oneof(wrapped(object), wrapped(mutated(object)), mutated(wrapped(object)));
}

/** What the patches are applied to. */
export const ACCOUNT = {
  apiVersion: 'v1',
  kind: 'ServiceAccount',
  metadata: { name: 'fuzzed', namespace: 'default', labels: { a: '1' }, finalizers: ['a', 'b'] },
  secrets: [{ name: 'a' }, { name: 'b', uid: '1' }],
  imagePullSecrets: [{ name: 'a' }],
};

const LISTS = ['secrets', 'finalizers', 'ownerReferences', 'imagePullSecrets'];
const fieldName = fc.constantFrom(...LISTS, 'metadata', 'labels', 'annotations', 'name', 'uid');
const directive = fc.oneof(
  fc.constantFrom('$patch', '$retainKeys'),
  sequence(fc.constantFrom('$setElementOrder/', '$deleteFromPrimitiveList/'), fc.oneof(fieldName, word)),
);
const { value, object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(word, fc.constantFrom(null, true, 0, -1.5, 'replace', 'delete', 'merge')),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.array(
      fc.oneof(
        word.map((name) => ({ name })),
        tie('object'),
      ),
      { maxLength: 3 },
    ),
    tie('object'),
  ),
  object: fc
    .array(fc.tuple(fc.oneof(fieldName, fieldName, directive, word), tie('value')), { maxLength: 4 })
    .map((entries) => Object.fromEntries(entries)),
}));

const pointer = fc.oneof(
  fc.constantFrom(
    '',
    '/secrets',
    '/secrets/0',
    '/secrets/-',
    '/metadata',
    '/metadata/labels/a',
    '/metadata/finalizers/1',
  ),
  joined(sequence('/', fc.oneof(fieldName, word, fc.constantFrom('0', '2', '-', '~0', '~1', '~'))), ''),
);
const operation = fc.record({
  op: fc.constantFrom('add', 'remove', 'replace', 'move', 'copy', 'test'),
  path: pointer,
  from: pointer,
  value,
});
const repeatedOperations = fc
  .tuple(fc.array(operation, { maxLength: 4 }), fc.constantFrom(1, 1, 1, 1, 2, 40, 200))
  .map(([operations, times]) => Array(times).fill(operations).flat());

function asJson(values): fc.Arbitrary<Buffer> {
  const bytes = values.map((each) => Buffer.from(JSON.stringify(each)));
  return fc.oneof({ weight: 3, arbitrary: bytes }, { weight: 1, arbitrary: mutated(bytes) });
}

export const PATCHES = {
  'application/json-patch+json': asJson(repeatedOperations),
  'application/merge-patch+json': asJson(object),
  'application/strategic-merge-patch+json': asJson(object),
};

const { yamlNode } = fc.letrec((tie) => {
  const name = fc.constantFrom('x', 'y');
  const anchor = fc.oneof(fc.constant(''), sequence('&', name, ' '));
  const scalar = fc.constantFrom(
    'a',
    '1',
    '0x1f',
    '1.5',
    'null',
    '~',
    'yes',
    '"\\n"',
    "'b'",
    '!!str 2',
    '2030-01-31',
  );
  const key = fc.constantFrom('a', 'b', '1', '<<', '<<', '"<<"', '&x c', ...INHERITED);
  return {
    yamlNode: fc.oneof(
      { maxDepth: 4 },
      sequence(anchor, scalar),
      sequence('*', name, ' '),
      sequence(anchor, '[', joined(tie('yamlNode'), ', ', 3), ']'),
      sequence(anchor, '{', joined(sequence(key, ': ', tie('yamlNode')), ', ', 3), '}'),
    ),
  };
});
export const wellFormedYaml = sequence(
  'x: &x {a: 1, d: 2}\ny: &y {b: [3]}\nz:\n  - ',
  yamlNode,
  '\n  - ',
  yamlNode,
  '\n',
);
export const yaml = mutated(wellFormedYaml.map((text) => Buffer.from(text)));

const labelRequirement = fc.oneof(
  sequence(fc.constantFrom('', '!'), word),
  sequence(word, fc.constantFrom('=', '==', '!=', '>', '<', ' = '), word),
  sequence(word, fc.constantFrom(' in (', ' notin ('), joined(word, ','), ')'),
);
const fieldRequirement = sequence(
  fc.oneof(fc.constantFrom('metadata.name', 'metadata.namespace'), word),
  fc.constantFrom('=', '==', '!='),
  joined(fc.oneof(word, fc.constantFrom('\\,', '\\=', '\\\\', '\\')), '', 2),
);
export const selectors = fc.oneof(
  fc.record({ labelSelector: mutatedText(joined(labelRequirement, ',')) }),
  fc.record({ fieldSelector: mutatedText(joined(fieldRequirement, ',')) }),
);

const scope = fc.oneof(
  fc.constantFrom('user:full', 'user:info', 'user:check-access', 'user:list-projects'),
  sequence(
    'role:',
    fc.oneof(fc.constant('admin'), joined(word, ':')),
    ':',
    word,
    fc.constantFrom('', '!', ':!'),
  ),
);
export const scopes = fc.array(fc.oneof(scope, mutatedText(scope)), { maxLength: 3 });

const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 4 },
    sequence(
      '(',
      fc.constantFrom('uid=', 'cn~=', 'a>=', 'cn:dn:2.5.13.2:=', ':1.2:='),
      joined(fc.oneof(word, fc.constant('\\2a')), '', 2),
      ')',
    ),
    sequence(fc.constantFrom('(&', '(|', '(!'), joined(tie('filter'), '', 3), ')'),
  ),
}));

/** What follows the host in an LDAP URL. */
export const ldapSearch = sequence(
  fc.constantFrom('', 'ou=people,dc=example', 'o=a%20b'),
  '?',
  fc.constantFrom('', 'uid', 'mail,cn'),
  '?',
  fc.constantFrom('', 'one', 'SUB', 'base'),
  '?',
  filter,
  fc.constantFrom('', '', '?x', '?!x'),
);
export const ldapUrl = mutatedText(
  sequence(
    fc.constantFrom('ldap://', 'ldaps://'),
    fc.constantFrom('', 'localhost', '[::1]:636'),
    '/',
    ldapSearch,
  ),
);
