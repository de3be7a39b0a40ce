import fc from 'fast-check';
import { parseHtpasswd } from '../providers/htpasswd/file.js';
import { costFor, withLine } from './edit-file.js';

const OLD = `{SHA}${'A'.repeat(27)}=`;
const bcrypt = (cost) => `$2b$${cost}$${'a'.repeat(53)}`;
const NEW = bcrypt(10);

const edit = (bytes, name, hash?) => withLine(bytes, name, parseHtpasswd(bytes).lines.get(name) ?? [], hash);

it.each([
  ['adds to an empty file', '', NEW, `zoë:${NEW}\n`],
  ['adds after a line without an end', `ben:${OLD}`, NEW, `ben:${OLD}\nzoë:${NEW}\n`],
  ['keeps comments and CRLF', `# x\r\n zoë : ${OLD}:QA\r\nbad\r\n`, NEW, `# x\r\nzoë:${NEW}:QA\r\nbad\r\n`],
  ['leaves one line of two', `zoë:${OLD}\nben:${OLD}\nzoë:plain\n`, NEW, `ben:${OLD}\nzoë:${NEW}\n`],
  ['removes every line of the name', `\uFEFFzoë:${OLD}\nZoë:${OLD}\nzoë:${OLD}`, undefined, `Zoë:${OLD}\n`],
  ['leaves a line that is commented out', `#zoë:${OLD}\n`, NEW, `#zoë:${OLD}\nzoë:${NEW}\n`],
])('%s', (_, before, hash, after) => {
  expect(edit(Buffer.from(before), 'zoë', hash).toString()).toBe(after);
});

it('keeps the bytes of a line that is not UTF-8', () => {
  const file = Buffer.from(`zoë:${OLD}\n`, 'latin1');
  expect(edit(file, 'ben', NEW)).toEqual(Buffer.concat([file, Buffer.from(`ben:${NEW}\n`)]));
});

it('changes one user and no other, in any encoding and with any line ends', () => {
  const name = fc.constantFrom('ana', 'Ana', 'zoë', '李');
  const line = fc.oneof(
    name.map((each) => ` ${each}:${OLD}`),
    name.map((each) => `${each}:plain:note`),
    fc.constantFrom('', '# ana:x', 'ana'),
  );
  const ending = fc.constantFrom('\n', '\r\n', '\r', '\r\r\n');
  const encode = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\uFEFF${text}`),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  );
  const schemes = (bytes) =>
    new Map([...parseHtpasswd(bytes).users].map(([user, { scheme }]) => [user, scheme]));
  const file = fc.tuple(fc.array(fc.tuple(line, ending)), line).map((parts) => parts.flat(2).join(''));
  fc.assert(
    fc.property(file, encode, name, fc.boolean(), (text, encoded, user, removes) => {
      const expected = schemes(encoded(text));
      if (removes) expected.delete(user);
      else expected.set(user, 'bcrypt-10');
      expect(schemes(edit(encoded(text), user, removes ? undefined : NEW))).toEqual(expected);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it.each([
  [[], 10],
  [[OLD, bcrypt('05')], 10],
  [[bcrypt(12), bcrypt(10)], 12],
  [[bcrypt(17)], 14],
])('hashes for a file with %j at the cost %i', (hashes, cost) => {
  const file = hashes.map((hash, index) => `user${index}:${hash}`).join('\n');
  expect(costFor(parseHtpasswd(Buffer.from(file)))).toBe(cost);
});
