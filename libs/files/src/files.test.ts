import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeText, ensureFile, readText, replaceFile } from './index.js';

describe('decoding text', () => {
  it.each([
    ['UTF-8', Buffer.from('é\nb\n')],
    ['a BOM and CRLF', Buffer.from('\ufeffé\r\nb\r\n')],
    ['bare CR', Buffer.from('é\rb\r')],
    ['UTF-16LE', Buffer.from('\ufeffé\r\nb\r\n', 'utf16le')],
    ['UTF-16LE without a BOM', Buffer.from('é\nb\n', 'utf16le')],
    ['UTF-16BE', Buffer.from('\ufeffé\nb\n', 'utf16le').swap16()],
  ])('reads %s', (_, bytes) => {
    expect(decodeText(bytes)).toBe('é\nb\n');
  });
});

describe('writing', () => {
  let directory;
  beforeEach(async () => (directory = await mkdtemp(join(tmpdir(), 'postern-files-'))));
  afterEach(() => rm(directory, { recursive: true }));

  it('gives every racing creator the same content, and leaves no temporary file', async () => {
    const path = join(directory, 'secret');
    const contents = await Promise.all(['a', 'b', 'c'].map((content) => ensureFile(path, () => content)));
    expect(new Set(contents)).toEqual(new Set([await readText(path)]));
    expect(await readdir(directory)).toEqual(['secret']);
  });

  it('keeps a replaced file and its new folder private', async () => {
    const path = join(directory, 'keys', 'secret');
    await replaceFile(path, 'old');
    await replaceFile(path, 'new');
    expect(await readText(path)).toBe('new');
    expect((await stat(path)).mode & 0o777).toBe(0o600);
    expect((await stat(join(directory, 'keys'))).mode & 0o777).toBe(0o700);
  });
});
