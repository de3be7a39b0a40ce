import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureNatsAuthority, readNatsAuthority } from './authority.js';

let directory, files, made, text;

beforeAll(async () => {
  directory = await mkdtemp(join(tmpdir(), 'postern-test-'));
  files = {
    natsAuthority: join(directory, 'authority.json'),
    natsCredentials: join(directory, 'nats.creds'),
  };
  made = await ensureNatsAuthority(files);
  text = await readFile(files.natsAuthority, 'utf8');
});
afterAll(() => rm(directory, { recursive: true }));

it.each([
  ['as it was written', () => text],
  ['with a byte-order mark and CRLF', () => `\ufeff${text}\r\n`],
  ['in UTF-16', () => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('keeps the authority that it finds %s', async (_, saved) => {
  await writeFile(files.natsAuthority, saved());
  expect(await ensureNatsAuthority(files)).toEqual(made);
});

it('names a damaged file, and quotes none of it', async () => {
  await writeFile(files.natsAuthority, text.replace('"seed":"', '"seed":'));
  const { message, cause } = await readNatsAuthority(files).catch((error) => error);
  expect([message, cause]).toEqual([
    `${files.natsAuthority} is damaged: restore it from a backup`,
    undefined,
  ]);
});
