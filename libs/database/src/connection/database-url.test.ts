import fc from 'fast-check';
import { parseDatabaseUrl } from './database-url.js';
import { urlWarnings } from './url-warnings.js';

const parse = (text, environment = {}) => parseDatabaseUrl(`postgres://${text}`, environment);

// prettier-ignore
it.each([
  ['ana:p%40ss@db:6432/my%20db', { user: 'ana', password: 'p@ss', host: 'db', port: 6432, database: 'my db' }],
  ['ana:50%off@db/a', { password: '50%off', port: 5432 }],
  ['ana:p@ss@db/a', { password: 'p@ss', host: 'db' }],
  ['[::1]/a', { host: '::1', user: undefined }],
  ['%2Frun%2Fpostgresql/a', { host: '/run/postgresql' }],
  ['/a?host=/run/postgresql&user=ana@example&port=5433', { host: '/run/postgresql', user: 'ana@example', port: 5433 }],
  ['db/a?options=endpoint=ep-1 -c Work-Mem=1MB', { startupOptions: 'endpoint=ep-1', settings: [['work_mem', '1MB']] }],
])('reads %s', (text, parts) => {
  expect(parse(text)).toMatchObject(parts);
});

it("takes libpq's variables only for what the URL leaves out", () => {
  const environment = { PGHOST: 'other', PGPORT: '1', PGSSLMODE: 'disable', PGSSLROOTCERT: '/ca' };
  expect(parse('/a', environment)).toMatchObject({ host: 'other', port: 1, tls: { sslmode: 'disable' } });
  expect(parse('db:2/a?sslmode=require', environment)).toMatchObject({
    host: 'db',
    port: 2,
    tls: { sslmode: 'require', sslrootcert: '/ca' },
  });
});

it.each([
  ['one,two/a', 'lists several hosts'],
  ['db/a?port=99999', 'the port must be'],
  ['db/a?options=-c statement_timeout', 'has no value'],
])('refuses %s', (text, problem) => {
  expect(() => parse(text)).toThrow(problem);
});

it('reads a password that was not encoded whole, or refuses the URL without quoting it', () => {
  const pieces = fc.array(fc.constantFrom('/', '?', '#', '@', ':', '=', '&', '12', 'xyz'), { minLength: 1 });
  fc.assert(
    fc.property(pieces, (parts) => {
      const text = `ana:${parts.join('')}@db/a`;
      fc.pre(URL.canParse(`postgres://${text}`));
      let outcome;
      try {
        const { host, password } = parse(text);
        outcome = { host, password };
      } catch ({ message }) {
        outcome = message;
      }
      expect([
        { host: 'db', password: parts.join('') },
        'POSTERN_DATABASE_URL: has a stray "@" or "#": percent-encode the password and the database name',
      ]).toContainEqual(outcome);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('warns of a parameter that it ignores', () => {
  expect(urlWarnings({ url: parse('db/a?sslmod=verify-full&application_name=a'), tls: {} })).toEqual([
    'POSTERN_DATABASE_URL: the parameter "sslmod" is ignored: check its spelling, or remove it',
  ]);
});
