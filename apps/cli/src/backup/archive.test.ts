import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { archiveLines, openArchive } from './archive.js';

const files = { 'ca.crt': 'a\nb\n', 'keys/sealing.keys': 'c' };
const rows = [
  { table: 'log.events', row: { event: '\0\r\n\u2028\ud800' } },
  { table: 'log.events', row: { event: 'ü'.repeat(100_000) } },
];
const whole = await text(archiveLines(files, Readable.from(rows)));
const [header, first, second, end] = whole.split('\n');
const lines = (...some) => gzipSync(some.join('\n'));

async function read(input) {
  const archive = await openArchive(Buffer.isBuffer(input) ? Readable.from([input]) : input, 'it');
  return { files: archive.files, rows: await Readable.from(archive.rows).toArray() };
}

it('reads what it wrote', async () => {
  expect(await read(gzipSync(whole))).toEqual({ files, rows });
});

it.each([
  ['an empty file', Buffer.alloc(0), /^it is .*not a Postern backup$/],
  ['text', Buffer.from('hello'), 'it is damaged, or not a Postern backup'],
  ['other JSON', lines('{}'), 'it is not a Postern backup'],
  ['a newer format', lines('{"posternBackup":2}'), 'it has format 2, and this Postern reads up to format 1'],
  ['a missing end', lines(header, first, second), 'it is damaged or cut short'],
  ['a missing row', lines(header, first, end), 'it is damaged or cut short'],
  ['a row after the end', lines(header, first, second, end, first), 'it is damaged or cut short'],
  ['a missing checksum', gzipSync(whole).subarray(0, -8), /^it is damaged/],
  ['a file outside the directory', lines('{"posternBackup":1,"files":{"keys/../../x":""}}'), 'it is damaged'],
])('refuses %s', async (_, bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});

it('names the cause when the file cannot be read', async () => {
  await expect(read(createReadStream(new URL('absent', import.meta.url)))).rejects.toThrow(
    'cannot read it (ENOENT)',
  );
});
