import { apiAccessOf, fieldsOf, formOf, newSecret, uriProblem, warningsOf } from './application.js';

const CALLBACK = 'https://wiki.example.org/callback';
const OPENID = ['openid', 'profile', 'email', 'groups', 'offline_access'];

it('starts with the defaults of postern app create', () => {
  const form = { ...formOf(), redirectURIs: ` ${CALLBACK}\r\n\r\n${CALLBACK}`, allowedGroups: 'erin, frank' };
  expect(fieldsOf(form)).toEqual({
    redirectURIs: [CALLBACK],
    allowedGroups: ['erin', 'frank'],
    grantMethod: 'auto',
    scopeRestrictions: [{ literals: OPENID }],
  });
  expect(newSecret()).toMatch(/^[\da-f]{64}$/);
});

it('leaves alone what was not edited, such as a list of groups that admits nobody', () => {
  const scopeRestrictions = [{ literals: ['openid'] }];
  const before = formOf({
    redirectURIs: [CALLBACK],
    allowedGroups: [],
    scopeRestrictions,
    grantMethod: 'auto',
  });
  expect(fieldsOf({ ...before, grantMethod: 'prompt' }, before)).toEqual({ grantMethod: 'prompt' });
  expect(fieldsOf(before, { ...before, allowedGroups: 'ops' })).toEqual({ allowedGroups: null });
});

it.each([
  [[], 'any'],
  [[{ literals: OPENID }], 'none'],
  [[{ literals: ['openid'] }, { literals: ['user:full'] }], 'user:full'],
  [[{ literals: ['user:info', 'user:full'] }], 'other'],
  [[{ literals: OPENID }, { clusterRole: { roleNames: ['*'], namespaces: ['*'] } }], 'other'],
])('describes the restrictions %j as %s', (scopeRestrictions, access) => {
  expect(apiAccessOf({ scopeRestrictions })).toBe(access);
});

it('judges only new addresses, and warns of what is probably a mistake', () => {
  expect(uriProblem(`${CALLBACK}\nhttps://*.example.org`, '', false)).toContain(
    'https://*.example.org has a wildcard',
  );
  expect(uriProblem('old:/callback', 'old:/callback', false)).toBeUndefined();
  const form = { ...formOf(), redirectURIs: 'http://wiki/\nhttp://localhost/', allowedGroups: 'ops, opps' };
  expect(warningsOf({ ...form, scopeRestrictions: 'user:full' }, ['ops'])).toEqual({
    redirectURIs: [expect.stringContaining('http://wiki/ is not https')],
    postLogoutRedirectURIs: [],
    allowedGroups: [expect.stringContaining('no group “opps”')],
    scopeRestrictions: [expect.stringContaining('can act as whoever logs in')],
  });
});
