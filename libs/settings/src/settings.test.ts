import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSettings } from './settings.js';
import { variables } from './variables.js';

const folder = mkdtempSync(join(tmpdir(), 'postern-settings-'));
afterAll(() => rmSync(folder, { recursive: true }));

it('has each setting in docs/settings.md, with its default', () => {
  const page = readFileSync(new URL('../../../docs/settings.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `(POSTERN_\w+)` +\| (?:`(.*?)`)?/gm)];
  const defaults = variables.parse({});
  expect(Object.fromEntries(rows.map(([, name, fallback = '']) => [name, fallback]))).toEqual(
    Object.fromEntries(Object.keys(variables.shape).map((name) => [name, String(defaults[name] ?? '')])),
  );
});

it('derives the other ports and both URLs from POSTERN_PORT', () => {
  expect(readSettings({ POSTERN_PORT: ' 9000\r', POSTERN_HOST: '' })).toMatchObject({
    host: '127.0.0.1',
    oauthPort: 9001,
    grpcPort: 9002,
    natsPort: 9003,
    postgresPort: 9004,
    publicUrl: 'https://localhost:9000',
    oauthPublicUrl: 'https://localhost:9001',
  });
});

it.each([
  [{ POSTERN_PORT: '0' }, 'POSTERN_PORT: must be a port from 1 to 65535'],
  [{ POSTERN_PORT: '65535' }, 'POSTERN_PORT: leaves no room for the ports that follow it'],
  [{ POSTERN_PUBLIC_URL: 'http://a' }, 'POSTERN_PUBLIC_URL: must be a URL that starts with https://'],
  [{ POSTERN_PUBLIC_URL: 'https://a/b' }, 'POSTERN_PUBLIC_URL: must have no path, query or user'],
  [{ POSTERN_NATS_STREAM_REPLICAS: '6' }, 'POSTERN_NATS_STREAM_REPLICAS: must be a number from 1 to 5'],
  [{ POSTERN_TLS_KEY_FILE: 'key' }, 'POSTERN_TLS_CERT_FILE and POSTERN_TLS_KEY_FILE must be set together'],
  [{ POSTERN_DATABASE_URL: 'host=db user=role' }, 'must be a URL that starts with postgres://'],
  [{ POSTERN_DATABASE_URL: 'postgres://role:a/b@host/db' }, 'percent-encode any / ? or # in the password'],
  [{ POSTERN_DATADIR: 'data' }, 'POSTERN_DATADIR is not a setting'],
  [{ POSTERN_DATABASE_PASSWORD_FILE: 'a' }, 'POSTERN_DATABASE_PASSWORD_FILE needs POSTERN_DATABASE_URL'],
  [
    { POSTERN_DATABASE_URL: 'postgres://role@host/db', POSTERN_DATABASE_PASSWORD_FILE: '/absent' },
    'POSTERN_DATABASE_PASSWORD_FILE: cannot read /absent',
  ],
])('names what is wrong with %j', (environment, message) => {
  expect(() => readSettings(environment)).toThrow(message);
});

it.each([
  ['as it is', Buffer.from('p@ss/%ü')],
  ['with a byte-order mark and CRLF', Buffer.from('\ufeffp@ss/%ü\r\n')],
  ['in UTF-16', Buffer.from('\ufeffp@ss/%ü\r\n', 'utf16le')],
])('reads a password file %s', (_, bytes) => {
  const file = join(folder, 'password');
  writeFileSync(file, bytes);
  const environment = {
    POSTERN_DATABASE_URL: 'postgres://role@host/db',
    POSTERN_DATABASE_PASSWORD_FILE: file,
  };
  expect(readSettings(environment).databaseUrl).toBe('postgres://role:p%40ss%2F%25%C3%BC@host/db');
  const socket = readSettings({ ...environment, POSTERN_DATABASE_URL: 'postgres:///db?host=/run' });
  expect(new URL(socket.databaseUrl).searchParams.get('password')).toBe('p@ss/%ü');
});

describe('POSTERN_NATS_URL', () => {
  const urlsOf = (text) => readSettings({ POSTERN_NATS_URL: text }).natsUrls;

  it('lists servers', () => {
    expect(urlsOf(' nats://a, TLS://b.example:4222/,,tls://[::1]:1 ')).toEqual([
      'nats://a',
      'TLS://b.example:4222/',
      'tls://[::1]:1',
    ]);
  });

  it.each([
    ',',
    'a:4222',
    'nats://a, b',
    'nats://a nats://b',
    'nats://',
    'nats:a',
    'ws://a',
    'nats://a:0',
    'nats://a:65536',
    'nats://a:port',
    'nats://1.2.3.400',
    'nats://a/stream',
    'nats://a?token=secret',
  ])('is not %j', (text) => {
    expect(() => urlsOf(text)).toThrow(
      /^POSTERN_NATS_URL: must list URLs such as nats:\S+ or tls:\S+ separated by commas$/,
    );
  });

  it.each(['nats://ana:hunter2@a', 'nats://hunter2@a', 'nats://a,tls://ana:hunter2,/#@b'])(
    'refuses the credentials in %j, without repeating them',
    (text) => {
      expect(() => urlsOf(text)).toThrow(
        /^POSTERN_NATS_URL: must have no user, password or token: remove it, because [\w/. ]+$/,
      );
    },
  );
});

describe('a quota', () => {
  const bytesOf = (text) => readSettings({ POSTERN_MAX_BYTES_PER_PROJECT: text }).quotas.bytesPerProject;

  it.each([
    ['1000', 1_000],
    [' 256Mi ', 256 * 2 ** 20],
    ['unlimited', Infinity],
    ['', undefined],
  ])('reads %j', (text, bytes) => expect(bytesOf(text)).toBe(bytes));

  it.each(['0', '-1', '1.5Gi', '256MB', '1,000'])('refuses %j', (text) => {
    expect(() => bytesOf(text)).toThrow('POSTERN_MAX_BYTES_PER_PROJECT: must be a number of bytes');
  });
});
