import { impersonated, impersonationOf, rightsToImpersonate } from './impersonation.js';

const from = (headers) => impersonationOf(Object.keys(headers), (name) => headers[name]);
const as = (name, groups?) =>
  from({ 'impersonate-user': [name], ...(groups && { 'impersonate-group': groups }) });

it.each([
  ['ana', undefined, ['system:authenticated']],
  ['ana', ['dev', 'system:unauthenticated'], ['dev', 'system:unauthenticated']],
  ['system:anonymous', undefined, ['system:unauthenticated']],
  [
    'system:serviceaccount:p:bot',
    undefined,
    ['system:serviceaccounts', 'system:serviceaccounts:p', 'system:authenticated'],
  ],
  ['system:serviceaccount:p:bot', ['dev'], ['dev', 'system:authenticated']],
])('gives %s, asked for with %j, its groups', (name, asked, groups) => {
  expect(impersonated(as(name, asked))).toEqual({ name, groups });
});

it("asks for the right to an account in the account's project", () => {
  expect(rightsToImpersonate(as('system:serviceaccount:p:bot', ['dev']))).toEqual([
    { verb: 'impersonate', resource: 'serviceaccounts', namespace: 'p', name: 'bot' },
    { verb: 'impersonate', resource: 'groups', name: 'dev' },
  ]);
});

it('reads a name as UTF-8', () => {
  expect(as(Buffer.from('Zoë').toString('latin1')).name).toBe('Zoë');
});

it.each([
  { 'impersonate-uid': ['7'] },
  { 'impersonate-user': [''] },
  { 'impersonate-user': ['ana', 'ben'] },
  { 'impersonate-user': ['ana'], 'impersonate-extra-%zz': ['x'] },
])('refuses %j', (headers) => {
  expect(() => from(headers)).toThrow(expect.objectContaining({ code: 400 }));
});
