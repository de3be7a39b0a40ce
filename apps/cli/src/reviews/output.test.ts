import { formatTree } from '../terminal/tree.js';
import { ruleRows } from './can-i.js';
import { changeTree, inTimeline } from './history.js';
import { accessTree } from './what-if.js';
import { explanationTree } from './why.js';

const NOW = Date.parse('2030-01-31T15:00:00Z');
const linesOf = (tree) => formatTree(tree).split('\n');

describe('an explanation', () => {
  const question = { resourceAttributes: { verb: 'get', group: '', resource: 'pods', namespace: 'shop' } };
  const explain = (answer) =>
    linesOf(explanationTree(question, { user: 'ben', grants: [], nearMisses: [], ...answer }, NOW));

  it('draws each path, through a cluster binding or to one that is hidden', () => {
    const grants = [
      {
        through: {
          subject: { kind: 'Group', name: 'ops' },
          binding: {
            kind: 'ClusterRoleBinding',
            name: 'ops',
            createdBy: 'ana',
            createdAt: '2030-01-28T14:59:59.120Z',
          },
          role: { kind: 'ClusterRole', name: 'dedicated-admins-cluster' },
        },
        subject: { kind: 'Group', name: 'holders' },
        binding: { kind: 'RoleBinding', name: 'all', namespace: 'shop' },
        role: { kind: 'Role', name: 'reader' },
        rule: { verbs: ['get'], apiGroups: [''], resources: ['a', 'b', 'c', 'd', 'e', 'pods'] },
      },
      { hidden: true, binding: { kind: 'ClusterRoleBinding' } },
    ];
    expect(explain({ allowed: true, grants })).toEqual([
      'yes: ben may get pods in project "shop"',
      '├─ Group ops',
      '│  └─ ClusterRoleBinding ops',
      '│     ├─ created by ana at 2030-01-28T14:59:59Z (3d ago)',
      '│     └─ ClusterRole dedicated-admins-cluster',
      '│        └─ Group holders',
      '│           └─ RoleBinding shop/all',
      '│              └─ Role reader',
      '│                 └─ get on pods, a, b, c and 2 more',
      '└─ a ClusterRoleBinding that you may not read',
    ]);
  });

  it('lists the near misses of a denial, and the role that would do', () => {
    const nearMisses = [{ type: 'LetterCase', message: 'a binding names "Ben\x1b"' }];
    expect(explain({ allowed: false, nearMisses, smallestRole: 'view' })).toEqual([
      'no: ben may not get pods in project "shop"',
      '├─ near miss: a binding names "Ben\\x1b"',
      '└─ the smallest default role that allows it is view',
    ]);
  });
});

it('shows a change with its actor and its differences', () => {
  const change = {
    time: '2030-01-31T15:00:00.5Z',
    type: 'role-binding.updated',
    actor: 'ana',
    impersonator: 'root',
    object: { kind: 'RoleBinding', name: 'team', namespace: 'shop' },
    differences: [
      { path: 'subjects', after: { kind: 'ServiceAccount', name: 'bot', namespace: 'ci' } },
      { path: 'metadata.labels[tier]', before: 'a', after: '' },
    ],
  };
  expect(linesOf(changeTree(change))).toEqual([
    '2030-01-31T15:00:00Z  RoleBinding shop/team updated by root as ana',
    '├─ + subjects: ServiceAccount ci/bot',
    '├─ - metadata.labels[tier]: a',
    '└─ + metadata.labels[tier]: ',
  ]);
});

it.each([
  ['system:postern:service-accounts', 'created', 0],
  ['system:postern:service-accounts', 'updated', 1],
  ['system:admin', 'created', 1],
])("in a project's timeline, gives what %s %s %i lines of detail", (actor, change, count) => {
  expect(inTimeline({ actor, change, differences: [{ path: 'type' }] }).differences).toHaveLength(count);
});

it('shows what a subject would gain and lose', () => {
  const gained = [
    {
      verbs: ['get'],
      apiGroups: ['apps'],
      resources: ['deployments/scale'],
      resourceNames: ['web'],
      until: '2030-02-01T00:00:00Z',
    },
  ];
  const lost = [{ verbs: ['get'], nonResourceURLs: ['/metrics'] }];
  expect(linesOf(accessTree({ subject: { kind: 'Group', name: 'ops' }, gained, lost }))).toEqual([
    'Group ops, cluster-wide',
    '├─ + get on deployments.apps/scale named web until 2030-02-01T00:00:00Z',
    '└─ - get on /metrics',
  ]);
});

it('joins the verbs of rules that name the same thing', () => {
  const core = { apiGroups: [''] };
  const rules = [
    { ...core, verbs: ['list'], resources: ['secrets', 'pods'] },
    { ...core, verbs: ['get', 'list'], resources: ['pods'] },
    { ...core, verbs: ['delete'], resources: ['pods'], resourceNames: ['web'] },
    { verbs: ['get'], nonResourceURLs: ['/version'] },
  ];
  expect(ruleRows(rules)).toEqual([
    ['/version', '', 'get'],
    ['pods', '', 'get, list'],
    ['pods', 'web', 'delete'],
    ['secrets', '', 'list'],
  ]);
});
