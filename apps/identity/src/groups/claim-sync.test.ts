import { syncGroups } from './claim-sync.js';

const marked = { 'oauth.openshift.io/idp.sso': 'synced' };
const generated = { ...marked, 'oauth.openshift.io/generated': 'true' };
const anothers = { 'oauth.openshift.io/idp.other': 'synced' };

const group = (name, users, annotations?) => ({
  apiVersion: 'user.openshift.io/v1',
  kind: 'Group',
  metadata: { name, annotations },
  users,
});
const notMarked = (name) => `group "${name}" lacks the annotation oauth.openshift.io/idp.sso=synced`;

it.each([
  ['makes a missing Group', ['dev', 'dev'], [], { put: [group('dev', ['ana'], generated)] }],
  [
    'joins a marked Group',
    ['dev'],
    [group('dev', ['ben'], marked)],
    { put: [group('dev', ['ben', 'ana'], marked)] },
  ],
  ['changes nothing when in step', ['dev'], [group('dev', ['ana'], generated)], {}],
  ['does not join an unmarked Group', ['dev'], [group('dev', [])], { skipped: [notMarked('dev')] }],
  [
    'does not join another provider’s Group',
    ['dev'],
    [group('dev', [], anothers)],
    { skipped: [notMarked('dev')] },
  ],
  [
    'does not make the administrators’ Group',
    ['dedicated-admins'],
    [],
    { skipped: [notMarked('dedicated-admins')] },
  ],
  [
    'leaves a marked Group, which stays',
    [],
    [group('dev', ['ana'], marked)],
    { put: [group('dev', [], marked)] },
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
