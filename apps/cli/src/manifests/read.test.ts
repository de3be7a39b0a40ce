import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { isTried } from '@postern/api';
import { parseManifests } from './parse.js';
import { readManifests } from './read.js';

const TEXT = '---\n# none\n---\nkind: Role\nname: zoë\n---\nkind: RoleBinding\n';

const parse = (content) => parseManifests(Buffer.from(content), 'f', isTried);
const bodies = (content) => parse(content).map(({ body }) => body);

it.each([
  ['plain', Buffer.from(TEXT)],
  ['with a BOM and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['as jq prints them', '{\n  "kind": "Role",\n  "name": "zoë"\n}\n{\n  "kind": "RoleBinding"\n}\n'],
])('reads every document of a file, %s', (_, bytes) => {
  expect(bodies(bytes)).toEqual([{ kind: 'Role', name: 'zoë' }, { kind: 'RoleBinding' }]);
});

it('reads YAML as kubectl does', () => {
  expect(bodies('kind: Role\na: 1\na: 2\nb: yes\nc: 2030-01-31T17:00:00Z\nd: 1:30\n<<: { e: f }')).toEqual([
    { kind: 'Role', a: 2, b: true, c: '2030-01-31T17:00:00Z', d: '1:30', e: 'f' },
  ]);
  expect(bodies('kind: Deployment\nspec: {}\nkind: Role')).toEqual([{ kind: 'Role', spec: {} }]);
});

it.each([
  ['in the items of any kind', 'kind: Job\nitems: [{ items: [{ kind: Role }] }]'],
  ['in a merge after the kind', 'kind: Job\n<<: { kind: Role }'],
  ['in a merge within a merge', '<<: { kind: Job, <<: [{ kind: Role }, { kind: Job }] }'],
  ['under an alias as a key', 'a: &k kind\nkind: Job\n*k : Role'],
  ['under a key in base64', 'kind: Job\n!!binary a2luZA==: Role'],
  ['after a line separator in a comment', 'kind: Job # a\u2028kind: Role'],
  ['after a next-line character in a comment', 'kind: Job # a\u0085kind: Role'],
  ['before a separator that looks like a key', 'kind: Role\n---#a: b\nkind: Job'],
])('finds the object that kubectl finds %s', (_, text) => {
  expect(bodies(text)[0].kind).toBe('Role');
});

it('unpacks Lists, and says where each item is', () => {
  expect(parse('kind: List\nitems:\n---\napiVersion: x/v1\nkind: RoleList\nitems: [{ a: 1 }]')).toEqual([
    { body: { apiVersion: 'x/v1', kind: 'Role', a: 1 }, source: 'items[0] in document 2 of f' },
  ]);
});

it.each([
  ['an alias to itself', 'spec: &a { self: *a }'],
  ['an unknown alias', 'spec: *a'],
  ['bytes that are not UTF-8', Buffer.from('note: zoë', 'latin1')],
  ['a line that this parser finds too little indented', 'spec:\n  args: ["a",\n"b"]'],
])('reads on after another kind with %s', (_, content) => {
  const warnings = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  const file = ['kind: Job\nmetadata: { name: j }\n', content, '\n---\nkind: Role'].map((part) =>
    Buffer.from(part),
  );
  expect(bodies(Buffer.concat(file))).toEqual([{ kind: 'Job', metadata: { name: 'j' } }, { kind: 'Role' }]);
  warnings.mockRestore();
});

it.each([
  [Buffer.from(TEXT, 'latin1'), 'f is not in UTF-8 or UTF-16'],
  [
    'kind: Role\nname: "s3cret',
    'line 2 of f is not valid YAML: a quote, a comma, a colon or a bracket is missing',
  ],
  [
    'kind:\u00a0Role\nname: a',
    'line 1 of f is not valid YAML: it has a no-break space, which must be an ordinary one',
  ],
  [
    'kind: Job\nname: "s3cret\nkind: Role',
    'line 3 of f is not valid YAML: a quote, a comma, a colon or a bracket is missing',
  ],
  [
    'kind: Role\n...\nkind: Role',
    'kubectl would not read document 2 of f: put a line with only --- before it',
  ],
  [
    'kind: Role\u2028---\nkind: Role',
    'kubectl would not read document 2 of f: put a line with only --- before it',
  ],
  ['kind: Role\n---\n- s3cret', 'document 2 of f is not an object with a kind'],
  ['kind: List\nitems: [s3cret]', 'items[0] in document 1 of f is not an object with a kind'],
  [
    '&a { kind: Role, self: *a }',
    'document 1 of f has an alias that is unknown, circular or expands too far',
  ],
])('names what is wrong, and quotes nothing, case %#', (content, message) => {
  expect(() => parse(content)).toThrow(new Error(message));
});

const NO_BREAK = 'it has a no-break space, which must be an ordinary one';
const MISSING = 'a quote, a comma, a colon or a bracket is missing or too many, there or just before';

it.each([
  ['kind: Role\nmetadata:\n  name: a\n\u00a0\u00a0namespace: b', `line 4 of f would be misread: ${NO_BREAK}`],
  ['kind: Group\nusers:\n- zed\u00a0', `line 3 of f would be misread: ${NO_BREAK}`],
  ['kind: Group\nusers:\n  -\u00a0zed', `line 3 of f would be misread: ${NO_BREAK}`],
  [
    'kind: Group\nusers: [\u200bzed]',
    'line 2 of f would be misread: it has an unusual or invisible space, which must be an ordinary one',
  ],
  ['{\n\u00a0 "kind": "Role"\n}', `line 2 of f is not valid JSON: ${NO_BREAK}`],
  [
    '{\n"kind": "Role",\n"a": “s3cret”\n}',
    'line 3 of f is not valid JSON: it has curly quotes, which must be straight ones',
  ],
  ['{\n"a": "https://b", // c\n"kind": "Role"\n}', 'line 2 of f is not valid JSON: it has a comment'],
  ['{\n"kind": "Role"\n"a": "s3cret"\n}', `line 3 of f is not valid JSON: ${MISSING}`],
  ['{\n"kind": "Role",\n"a": ["s3cret"', `line 3 of f is not valid JSON: ${MISSING}`],
])('names the line of a pasted space or of broken JSON, case %#', (content, message) => {
  expect(() => parse(content)).toThrow(new Error(message));
});

it('reads JSON with a comma too many, and warns that kubectl may not', () => {
  const warnings = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  expect(bodies('{\n"a": ["b,]", "c"],\n"kind": "Role",\n}')).toEqual([{ a: ['b,]', 'c'], kind: 'Role' }]);
  expect(warnings.mock.calls).toEqual([
    [expect.stringMatching(/^Warning: line 3 of f is not valid JSON: its last comma/)],
  ]);
  warnings.mockRestore();
});

it('keeps a no-break space that is in quotes, within a name, or in an annotation', () => {
  const text = 'kind: Group\nusers: ["a\u00a0", b\u00a0c]\nmetadata:\n  annotations:\n    note: d\u00a0';
  expect(bodies(text)).toEqual([
    { kind: 'Group', users: ['a\u00a0', 'b\u00a0c'], metadata: { annotations: { note: 'd\u00a0' } } },
  ]);
});

it('reads the manifests of a folder in order, and those below it on request', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'postern-manifests-'));
  await mkdir(join(folder, 'c', 'empty'), { recursive: true });
  const files = {
    'b.json': '{\n\t"kind": "B"\n}',
    'a.yml': 'kind: A',
    'c/d.yaml': 'kind: D',
    'c.yaml': 'kind: C',
    'notes.md': '# ',
  };
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
  const read = (path, recursive) => readManifests([path], { recursive, isWanted: isTried });
  const kinds = async (recursive) => (await read(folder, recursive)).map(({ body }) => body.kind);

  expect([await kinds(false), await kinds(true)]).toEqual([
    ['A', 'B', 'C'],
    ['A', 'B', 'D', 'C'],
  ]);
  await expect(read(join(folder, 'c', 'empty'))).rejects.toThrow('there is no manifest in');
  await expect(read(join(folder, 'gone'))).rejects.toThrow('(ENOENT)');
  await rm(folder, { recursive: true });
});
