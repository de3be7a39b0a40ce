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
