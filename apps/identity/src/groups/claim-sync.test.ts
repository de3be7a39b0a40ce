import { syncGroups } from './claim-sync.js';

const annotated = { 'oauth.openshift.io/idp.sso': 'synced' };
const generated = { ...annotated, 'oauth.openshift.io/generated': 'true' };
const anothers = { 'oauth.openshift.io/idp.other': 'synced' };

const group = (name, users, annotations?) => ({
  apiVersion: 'user.openshift.io/v1',
  kind: 'Group',
  metadata: { name, annotations },
  users,
});
const notAnnotated = (name) => `group "${name}" lacks the annotation oauth.openshift.io/idp.sso=synced`;

it.each([
  ['creates a missing Group', ['dev', 'dev'], [], { put: [group('dev', ['ana'], generated)] }],
  [
    'joins an annotated Group',
    ['dev'],
    [group('dev', ['ben'], annotated)],
    { put: [group('dev', ['ben', 'ana'], annotated)] },
  ],
  ['changes nothing when in sync', ['dev'], [group('dev', ['ana'], generated)], {}],
  [
    'does not join a Group without the annotation',
    ['dev'],
    [group('dev', [])],
    { skipped: [notAnnotated('dev')] },
  ],
  [
    'does not join another provider’s Group',
    ['dev'],
    [group('dev', [], anothers)],
    { skipped: [notAnnotated('dev')] },
  ],
  [
    'does not create the administrators’ Group',
    ['dedicated-admins'],
    [],
    { skipped: [notAnnotated('dedicated-admins')] },
  ],
  [
    'leaves an annotated Group, which stays',
    [],
    [group('dev', ['ana'], annotated)],
    { put: [group('dev', [], annotated)] },
  ],
  ['does not leave other Groups', [], [group('dev', ['ana']), group('ops', ['ana'], anothers)], {}],
  [
    'removes a generated Group with its last member',
    [],
    [group('dev', ['ana'], generated)],
    { remove: [group('dev', ['ana'], generated)] },
  ],
  [
    'keeps a generated Group that another provider shares',
    [],
    [group('dev', ['ana'], { ...generated, ...anothers })],
    { put: [group('dev', [], { ...generated, ...anothers })] },
  ],
  [
    'skips illegal names, and never shortens them',
    ['system:masters', '/ops'],
    [],
    {
      skipped: [
        '"system:masters" cannot be a group name: it may not contain ":"',
        `"/ops" cannot be a group name: it may not contain '/'`,
      ],
    },
  ],
])('a group claim %s', (_, claimed, groups, expected) => {
  const changes = syncGroups(
    { provider: 'sso', user: 'ana', groups: claimed },
    groups.filter(({ users }) => users.includes('ana')),
    (name) => groups.find(({ metadata }) => metadata.name === name),
  );
  expect(changes).toEqual({ put: [], remove: [], skipped: [], ...expected });
});
