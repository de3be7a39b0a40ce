import fc from 'fast-check';
import { checkPrefix, planRoles } from './role-names.js';

const prod = { oid: 1, name: 'prod' };
const taken = (prefix) => ({ prefix, ownsSchemas: false, usedIn: [prod], connectTo: [prod] });
const prefixOfSecond = (name) => planRoles({ oid: 2, name }, [taken('postern')]).prefix;

it('gives any two databases different prefixes that PostgreSQL does not cut', () => {
  const ending = fc.string({ unit: fc.constantFrom('a', 'A', '-', '_', 'ü', '"'), maxLength: 4 });
  fc.assert(
    fc.property(fc.nat(59), ending, ending, (length, one, other) => {
      fc.pre(one !== other);
      const prefixes = [one, other].map((each) => prefixOfSecond('x'.repeat(length) + each));
      expect(prefixes[0]).not.toBe(prefixes[1]);
      for (const prefix of prefixes) expect(`${prefix}_service_accounts`).toMatch(/^[a-z0-9_]{1,63}$/);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('passes over the prefix that a renamed database took with it', () => {
  const sets = [taken('postern'), taken('postern_staging')];
  expect(planRoles({ oid: 2, name: 'staging' }, sets).prefix).toBe('postern_staging_2');
});

it('gives a database that was made again its old roles, even if the default ones are free', () => {
  const sets = [{ prefix: 'postern_staging', ownsSchemas: false, usedIn: [], connectTo: [] }];
  expect(planRoles({ oid: 2, name: 'staging' }, sets).prefix).toBe('postern_staging');
});

it.each(['', 'pg', 'pg_a', 'Prod', 'a-b', '1a', 'a'.repeat(47)])('refuses the prefix "%s"', (prefix) => {
  expect(() => checkPrefix(prefix)).toThrow('--role-prefix must be');
});
