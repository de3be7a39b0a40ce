import { CLIENT_UID, isGrantedTo, PROJECT_UIDS, projectUidsOf, scopesInForce } from './granted-uids.js';

const [BEFORE, THEN, AFTER] = [1, 2, 3].map((day) => `2030-01-0${day}T00:00:00Z`);
const SCOPES = ['user:info', 'role:view:*', 'role:admin:lab:!'];
const record = (annotations) => ({ metadata: { creationTimestamp: THEN, annotations }, scopes: SCOPES });
const lab = (uid, creationTimestamp) => (name) =>
  name === 'lab' ? { metadata: { name, uid, creationTimestamp } } : undefined;
const none = () => undefined;

it.each([
  ['the same project', projectUidsOf(SCOPES, lab('1')), lab('1', BEFORE), true],
  ['a later project', projectUidsOf(SCOPES, lab('1')), lab('2', THEN), false],
  ['a deleted project', projectUidsOf(SCOPES, lab('1')), none, true],
  ['a project that did not exist yet', projectUidsOf(SCOPES, none), lab('2', AFTER), true],
  ['a project older than a record without UIDs', undefined, lab('1', THEN), true],
  ['a project newer than a record without UIDs', undefined, lab('2', AFTER), false],
])('judges a scope for %s', (_, annotations, projects, inForce) => {
  expect(scopesInForce(record(annotations), projects)).toEqual(inForce ? SCOPES : SCOPES.slice(0, 2));
});

it('records only the projects that scopes name, and prefers a kept UID', () => {
  expect(projectUidsOf(SCOPES.slice(0, 2), lab('2'))).toEqual({});
  expect(projectUidsOf(SCOPES, lab('2'), new Map([['lab', '1']]))).toEqual({ [PROJECT_UIDS]: 'lab=1' });
});

it.each([
  ['its UID', { [CLIENT_UID]: '1' }, BEFORE, true],
  ['another UID', { [CLIENT_UID]: '2' }, BEFORE, false],
  ['no UID, made after it', undefined, BEFORE, true],
  ['no UID, made before it', undefined, AFTER, false],
])('tells whether a client owns a record with %s', (_, annotations, creationTimestamp, owns) => {
  expect(isGrantedTo(record(annotations), { uid: '1', creationTimestamp })).toBe(owns);
});
