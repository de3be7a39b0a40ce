import { validateHeaderValue } from 'node:http';
import { SCOPES_KEY } from '@postern/api';
import fc from 'fast-check';
import { impersonationHeaders } from './impersonation-headers.js';

const ana = { name: 'ana', uid: 'u1', groups: ['system:masters', 'staff'] };
const scoped = (...scopes) => ({ ...ana, extra: { [SCOPES_KEY]: scopes, other: ['x'] } });
const AS_ANA = { 'impersonate-user': 'postern:ana', 'impersonate-group': ['g'] };

it.each([
  ['no scopes', ana, false, AS_ANA],
  ['user:full', scoped('user:info', 'user:full'), false, AS_ANA],
  [
    'a role scope',
    scoped('role:admin:*:!'),
    false,
    { ...AS_ANA, 'impersonate-extra-postern.io%2Fscoped': 'true' },
  ],
  ['a temporary right', ana, true, { ...AS_ANA, 'impersonate-extra-postern.io%2Fexpiring': 'true' }],
  [
    'no login',
    { name: 'system:anonymous', groups: [] },
    false,
    { 'impersonate-user': 'postern:system:anonymous', 'impersonate-group': 'system:unauthenticated' },
  ],
])('names a caller with %s', (_title, user, isExpiring, headers) => {
  expect(impersonationHeaders(user, ['g'], isExpiring)).toEqual(headers);
});

/** As Go reads it. */
function received(name) {
  const value = impersonationHeaders({ name, groups: [] }, [])['impersonate-user'];
  validateHeaderValue('impersonate-user', value);
  return Buffer.from(value.replace(/^[ \t]+|[ \t]+$/g, ''), 'latin1').toString();
}

it('sends a name in any script as it is', () => expect(received('Zoë 李 🙂')).toBe('postern:Zoë 李 🙂'));

it('never gives two users the same name', () => {
  const unit = fc.constantFrom(...'a %\t\r\n\0é\ufffd', '\ud800', '\udc00', '0020', '%0020');
  fc.assert(
    fc.property(fc.uniqueArray(fc.string({ unit, maxLength: 3 }), { minLength: 50 }), (names) => {
      expect(new Set(names.map(received)).size).toBe(names.length);
    }),
    { seed: 1, numRuns: 30 },
  );
});
