import { build, check, conforms, probe } from '../conformance.suite.js';
import { AccessDenied } from '../provider.js';
import { Steps } from '../steps.js';
import { parseHtpasswd } from './file.js';
import { HtpasswdProvider } from './htpasswd.js';

const PASSWORD = 'pässword';
// Made by libxcrypt and OpenSSL, not by the libraries that check them.
const HASHES = {
  'bcrypt 2y': '$2y$05$abcdefghijklmnopqrstuucZGbUxuMlEqps0qcu2pjhO7vaatQZIC',
  'bcrypt 2a': '$2a$04$abcdefghijklmnopqrstuum174eFeoTj0DHmtuueFaS3Wde4P7wHG',
  'bcrypt 2b': '$2b$06$abcdefghijklmnopqrstuucAvzVZyxm.jXt0xAt3LTP7vrnE0I5rG',
  apr1: '$apr1$r31abcde$XE3XsYIO.K1mKP7RbmUr11',
  'SHA-1': '{SHA}I7dElEdfX4dJgLdnbVEeI9iG2mQ=',
};
const SHA = HASHES['SHA-1'];

const withFile = (htpasswd) =>
  build({ type: 'HTPasswd', htpasswd: { fileData: { name: 'users' } } }, { htpasswd });
const profile = (id) => ({ id, preferredUsername: id });
const WRONG = { denied: 'check the password: the password is wrong' };
const REPEATED = 'have the same user name, and only the last takes effect';
const UNKNOWN = { denied: 'check the password: the file has no such user' };

conforms('password', async () => ({
  provider: await withFile(`ana:${HASHES['bcrypt 2y']}\n`),
  username: 'ana',
  password: PASSWORD,
  profile: profile('ana'),
}));

it.each(Object.entries(HASHES))('checks a %s hash', async (_, hash) => {
  const provider = withFile(`ana:${hash}`);
  expect(await check(provider, 'ana', PASSWORD)).toEqual(profile('ana'));
  expect(await check(provider, 'ana', 'password')).toEqual(WRONG);
  expect(await check(provider, 'Ana', PASSWORD)).toEqual(UNKNOWN);
});

const clean = `zoë:${SHA}\nben:${HASHES.apr1}\n`;

it.each([
  ['a byte-order mark', `\uFEFF${clean}`],
  ['CRLF', clean.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
  ['comments, blank lines and extra spaces', `# staff\n\n zoë : ${SHA} \n\t\nben:${HASHES.apr1}:Ben from QA`],
])('reads a file with %s', async (_, file) => {
  const provider = withFile(file);
  expect(await probe(provider)).toEqual(['read the file']);
  expect(await check(provider, 'zoë', PASSWORD)).toEqual(profile('zoë'));
  expect(await check(provider, 'ben', PASSWORD)).toEqual(profile('ben'));
});

it('names the unusable lines without quoting them, and serves the others', async () => {
  const lines = [
    `ana:${SHA}`,
    `ben:${SHA}`,
    'ben:hunter2',
    'hunter2',
    `zoë:${SHA}`,
    `cy:${HASHES['bcrypt 2y'].replace('$05$', '$31$')}`,
  ];
  const provider = withFile(Buffer.from(lines.join('\n'), 'latin1'));
  const noHash = 'has no bcrypt, apr1 or SHA-1 hash (make one with htpasswd -B)';
  expect(await probe(provider)).toEqual({
    error: `read the file: line 3 ${noHash}; line 4 is not of the form user:hash; line 5 is not UTF-8; line 6 ${noHash}; lines 2 and 3 ${REPEATED}`,
  });
  expect(await check(provider, 'ana', PASSWORD)).toEqual(profile('ana'));
  expect(await check(provider, 'ben', PASSWORD)).toEqual(UNKNOWN);
  expect(await check(provider, 'ben', 'hunter2')).toEqual(UNKNOWN);
});

it('names both lines when one name is in the file twice', async () => {
  const other = `{SHA}${'A'.repeat(27)}=`;
  const provider = withFile(`ana:${other}\r\nben:${SHA}\r\n\r\n ana :${SHA}\r\n`);
  expect(await probe(provider)).toEqual({ error: `read the file: lines 1 and 4 ${REPEATED}` });
  expect(await check(provider, 'ana', PASSWORD)).toEqual(profile('ana'));
});

describe('a recheck', () => {
  async function recheck(file, id) {
    const provider = await withFile(file);
    return provider.recheck({ id }, new Steps()).catch((error) => ({
      [error instanceof AccessDenied ? 'denied' : 'outage']: error.message,
    }));
  }

  it.each([
    ['is clean', clean],
    ['has a byte-order mark and CRLF', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
    ['is in UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['has another name twice', `${clean}ben:${SHA}\n`],
    ['has the line commented out', `${clean}# ana:${SHA}\n`],
  ])('finds who is in a file that %s, and denies who is not', async (_, file) => {
    expect(await recheck(file, 'zoë')).toEqual(profile('zoë'));
    expect(await recheck(file, 'ana')).toEqual({ denied: 'the file has no such user' });
  });

  it.each([
    ['is empty', '\n', 'it has no users'],
    ['is cut off in a line', `ben:${SHA}\nzoë:${SHA.slice(0, 9)}`, 'line 2 has no bcrypt'],
    ['is in Latin-1', Buffer.from(clean, 'latin1'), 'line 1 is not UTF-8'],
    ['has two lines run together', `ben:${SHA}zoë:${SHA}\ncy:${SHA}`, 'line 1 has no bcrypt'],
    ['was encoded twice', Buffer.from(clean).toString('base64'), 'line 1 is not of the form'],
  ])('is an outage, and no denial, for someone missing from a file that %s', async (_, file, cause) => {
    expect(await recheck(file, 'zoë')).toEqual({ outage: expect.stringContaining(cause) });
  });

  it("is not disturbed by another user's damaged line", async () => {
    expect(await recheck(`${clean}ana:hunter2`, 'zoë')).toEqual(profile('zoë'));
  });
});

it('denies everyone when the file is empty', async () => {
  expect(await probe(withFile('\n'))).toEqual({ error: 'read the file: it has no users' });
  expect(await check(withFile('\n'), 'ana', PASSWORD)).toEqual(UNKNOWN);
});

it.each(['sha', 'apr', 'four', 'six', 'another six', 'nobody'])(
  'computes each scheme of the file once, in one order, for the user %s',
  async (username) => {
    const six = HASHES['bcrypt 2b'];
    const hashes = { sha: SHA, apr: HASHES.apr1, six, four: HASHES['bcrypt 2a'], 'another six': six };
    const file = parseHtpasswd(
      Buffer.from(
        Object.entries(hashes)
          .map((line) => line.join(':'))
          .join('\n'),
      ),
    );
    const computed = [];
    for (const hash of file.users.values()) {
      const { matches, scheme } = hash;
      hash.matches = (password) => matches(password).finally(() => computed.push(scheme));
    }
    await check(new HtpasswdProvider(file), username, 'wrong');
    expect(computed).toEqual(['sha1', 'apr1', 'bcrypt-6', 'bcrypt-4']);
  },
);

it("does not accept the password of another user's hash", async () => {
  const provider = withFile(`ana:{SHA}${'A'.repeat(27)}=\nben:${SHA}\ncy:${HASHES.apr1}`);
  expect(await check(provider, 'ana', PASSWORD)).toEqual(WRONG);
});
