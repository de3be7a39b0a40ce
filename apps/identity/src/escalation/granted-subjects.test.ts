import { grantedByGroup, grantedByIdentity, grantedByUser } from './granted-subjects.js';

const group = (users, annotations?) => ({ metadata: { name: 'ops', annotations }, users });
const user = (...identities) => ({ metadata: { name: 'ana' }, identities });
const groupsOf = (name) => (name === 'ana' ? ['ops'] : []);

const SYNCED = { 'oauth.openshift.io/idp.sso': 'synced' };
const OPS = [{ kind: 'Group', name: 'ops' }];
const ANA = [{ kind: 'User', name: 'ana' }, ...OPS];

it.each([
  ['created empty', undefined, group([]), []],
  ['created with a member', undefined, group(['ana']), OPS],
  ['with one member for another', group(['ana']), group(['ben']), OPS],
  ['with a member less', group(['ana', 'ben']), group(['ben']), []],
  ['annotated for a provider', group([]), group([], SYNCED), OPS],
  ['with the annotation removed', group([], SYNCED), group([]), []],
  ['that keeps its members without the annotation', group(['ana'], SYNCED), group(['ana']), OPS],
])('a Group %s', (_, before, after, expected) => {
  expect(grantedByGroup(after, before)).toEqual(expected);
});

it.each([
  ['created without identities', undefined, user(), []],
  ['with one more identity', user('a:1'), user('a:1', 'b:1'), ANA],
  ['with one of two less', user('a:1', 'b:1'), user('a:1'), []],
  ['without its last identity', user('a:1'), user(), ANA],
])('a User %s', (_, before, after, expected) => {
  expect(grantedByUser(after, before, groupsOf)).toEqual(expected);
});

it.each([
  ['created without a User', undefined, {}, []],
  ['pointed at a User', {}, { name: 'ana', uid: '1' }, ANA],
  ['pointed at a new User of the same name', { name: 'ana', uid: '1' }, { name: 'ana', uid: '2' }, ANA],
  ['left with its User', { name: 'ana', uid: '1' }, { name: 'ana', uid: '1' }, []],
])('an Identity %s', (_, before, after, expected) => {
  expect(grantedByIdentity({ user: after }, before && { user: before }, groupsOf)).toEqual(expected);
});
