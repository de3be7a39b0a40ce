import { mkdtemp, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addSealingKey } from './sealing-file.js';

let directory;
let file;
beforeEach(async () => {
  directory = await mkdtemp(join(tmpdir(), 'postern-keys-'));
  file = join(directory, 'sealing.keys');
});
afterEach(() => rm(directory, { recursive: true }));

it.each([
  ['plain text', Buffer.from('one\ntwo\n')],
  ['a BOM, CRLF and blank lines', Buffer.from('\ufeffone \r\n\r\ntwo')],
  ['UTF-16', Buffer.from('\ufeffone\r\ntwo\r\n', 'utf16le')],
])('puts a key ahead of those in a file of %s, and keeps its mode', async (_, content) => {
  await writeFile(file, content, { mode: 0o400 });
  await addSealingKey(file);
  expect(await readFile(file, 'utf8')).toMatch(/^[\w-]{43}\none\ntwo\n$/);
  expect((await stat(file)).mode & 0o777).toBe(0o400);
});

it('loses no key to rotations at the same time', async () => {
  await writeFile(file, 'one\n');
  const outcomes = await Promise.allSettled(Array.from({ length: 8 }, () => addSealingKey(file)));
  const added = outcomes.filter(({ status }) => status === 'fulfilled').length;
  expect(added).toBeGreaterThan(0);
  expect((await readFile(file, 'utf8')).trim().split('\n')).toHaveLength(added + 1);
});

it('leaves no lock behind when it fails', async () => {
  await expect(addSealingKey(file)).rejects.toThrow('ENOENT');
  expect(await readdir(directory)).toEqual([]);
});
