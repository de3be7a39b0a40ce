import fc from 'fast-check';
import { parse } from 'yaml';
import { JsonToYaml } from './json-to-yaml.js';

const yamlOf = (value) => new JsonToYaml().convert(JSON.stringify(value));

it('writes block style, and quotes what would not be read as text', () => {
  const value = {
    kind: 'List',
    items: [{ a: [[1, true], []], b: {} }, null],
    n: 'no',
    port: '80',
    text: 'a\n\u2028',
  };
  expect(yamlOf(value)).toBe(String.raw`kind: List
items:
  - a:
      - - 1
        - true
      - []
    b: {}
  - null
"n": "no"
port: "80"
text: "a\n\u2028"
`);
});

it('continues across fragments', () => {
  const yaml = new JsonToYaml();
  const fragments = ['{"items":[', '{"a":1}', ',{"a":2}', ']}'].map((json) => yaml.convert(json));
  expect(fragments.join('')).toBe(yamlOf({ items: [{ a: 1 }, { a: 2 }] }));
});

it('keeps every value, in YAML 1.1 and 1.2', () => {
  const tricky = fc.constantFrom(
    'y',
    'Off',
    'NULL',
    '~',
    '1e3',
    'e3',
    '0x1',
    '1:20',
    '2027-01-02',
    '.inf',
    '- a',
    'a: b',
    '\\',
    '"',
    '\x85',
    'k'.repeat(2_000),
  );
  const text = fc.oneof(tricky, fc.string({ unit: 'binary' }), fc.string());
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null)),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(text, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const survives = (each) => {
    for (const version of ['1.1', '1.2'])
      expect(JSON.stringify(parse(yamlOf(each), { version }))).toBe(JSON.stringify(each));
  };
  fc.assert(fc.property(value, survives), { seed: 1, numRuns: 300 });
});
