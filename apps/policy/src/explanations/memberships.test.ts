import { subjectOf } from './memberships.js';

const LOGGED_IN = ['system:authenticated:oauth', 'system:authenticated'];
const stored = { atTime: ['former', 'lasting'], today: ['lasting', 'recent'] };
const groupsOf = (groups, spec) => subjectOf({ name: 'ana', groups }, spec, stored).user.groups;

it('a caller with a token has the stored groups of the requested time', () => {
  expect(groupsOf(['lasting', 'recent', ...LOGGED_IN], {})).toEqual(['former', 'lasting', ...LOGGED_IN]);
});

it('a caller with a certificate has only its groups, at any time', () => {
  expect(groupsOf(['recent', 'system:authenticated'], {})).toEqual(['recent', 'system:authenticated']);
});

it.each([
  ['ben', LOGGED_IN],
  ['kube:admin', ['system:cluster-admins', 'system:authenticated']],
  ['system:admin', ['system:authenticated']],
  ['system:anonymous', ['system:unauthenticated']],
  [
    'system:serviceaccount:shop:bot',
    ['system:serviceaccounts', 'system:serviceaccounts:shop', 'system:authenticated'],
  ],
  [undefined, []],
])('%s has the virtual groups %j beside those given', (user, virtual) => {
  const none = { atTime: [], today: [] };
  expect(subjectOf({ name: 'ana', groups: [] }, { user, groups: ['ops'] }, none).memberships).toEqual([
    ...virtual.map((name) => ({ name, source: 'Virtual' })),
    { name: 'ops', source: 'Given' },
  ]);
});
