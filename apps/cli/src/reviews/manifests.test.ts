import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseManifests, readManifests } from './manifests.js';

const TEXT = '---\n# none\n---\nkind: Role\nname: zoë\n---\nkind: RoleBinding\n';

it.each([
  ['plain', Buffer.from(TEXT)],
  ['with a BOM and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
])('reads every document of a file, %s', (_, bytes) => {
  expect(parseManifests(bytes, 'f')).toEqual([{ kind: 'Role', name: 'zoë' }, { kind: 'RoleBinding' }]);
});

it.each([
  [Buffer.from(TEXT, 'latin1'), 'f is not in UTF-8 or UTF-16'],
  [Buffer.from('kind: Secret\nkind: s3cret'), 'f is not valid YAML: DUPLICATE_KEY at line 2'],
  [Buffer.from('kind: Role\n---\n- s3cret'), 'document 2 of f is not an object with a kind'],
  [
    Buffer.from('&a { kind: Role, self: *a }'),
    'document 1 of f has an alias that is unknown, circular or expands too far',
  ],
])('names what is wrong, and quotes nothing, case %#', (bytes, message) => {
  expect(() => parseManifests(bytes, 'f')).toThrow(new Error(message));
});

it('reads the manifests of a folder in order, and those below it on request', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'postern-manifests-'));
  await mkdir(join(folder, 'c', 'empty'), { recursive: true });
  const files = {
    'b.json': '{\n\t"kind": "B"\n}',
    'a.yml': 'kind: A',
    'c/d.yaml': 'kind: D',
    'notes.md': '# ',
  };
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
  const kinds = async (recursive) => (await readManifests([folder], recursive)).map(({ kind }) => kind);

  expect([await kinds(false), await kinds(true)]).toEqual([
    ['A', 'B'],
    ['A', 'B', 'D'],
  ]);
  await expect(readManifests([join(folder, 'c', 'empty')])).rejects.toThrow('there is no manifest in');
  await expect(readManifests([join(folder, 'gone')])).rejects.toThrow('(ENOENT)');
  await rm(folder, { recursive: true });
});
