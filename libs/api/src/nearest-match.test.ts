import { didYouMean, nearestMatch } from './nearest-match.js';

const NAMES = ['view', 'edit', 'admin', 'repro', 'get', 'secrets', 'RoleBinding', 'team-a1', 'team-b12'];

it.each([
  ['veiw', 'view'],
  ['eddit', 'edit'],
  ['rpero', 'repro'],
  ['gte', 'get'],
  ['secrtes', 'secrets'],
  ['Rolebinding', 'RoleBinding'],
  ['team-b1', 'team-a1'],
  ['team-b122', 'team-b12'],
  ['view', undefined],
  ['ge', undefined],
  ['deployer', undefined],
  ['', undefined],
])('takes "%s" for %s', (typed, match) => {
  expect(nearestMatch(typed, NAMES)).toBe(match);
});

it('does not compare very long names', () => {
  expect(nearestMatch('a'.repeat(101), ['a'.repeat(102)])).toBeUndefined();
});

it('suggests only a close match', () => {
  expect(['veiw', 'other'].map((typed) => didYouMean(typed, NAMES))).toEqual(['; did you mean "view"?', '']);
});
