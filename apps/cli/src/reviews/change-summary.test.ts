import { formatTree } from '../terminal/tree.js';
import { summaryOf } from './change-summary.js';

const rule = (resource) => ({ verbs: ['get'], apiGroups: [''], resources: [resource] });
const edit = { kind: 'ClusterRole', name: 'edit' };
const zed = { subject: { kind: 'User', name: 'zed' }, namespace: 'shop', gained: [], lost: [] };
const pods = [rule('pods')];

it.each([
  [{ gained: pods, gainedRoles: [edit] }, ['zed gains edit in shop']],
  [
    {
      subject: { kind: 'Group', name: 'ops' },
      namespace: undefined,
      cluster: 'east',
      lost: pods,
      lostRoles: [{ ...edit, from: '2080-01-01T00:00:00.000Z' }],
    },
    ['Group ops loses edit cluster-wide on cluster "east" from 2080-01-01T00:00:00Z'],
  ],
  [
    { gained: pods, gainedRoles: [edit, { kind: 'Role', name: 'view', partly: true }] },
    ['zed gains rights in shop, through edit, Role/view', '└─ get on pods'],
  ],
  [
    { lost: pods, lostRoles: [{ ...edit, until: '2080-01-01T00:00:00.000Z' }] },
    ['zed loses edit in shop (it would expire at 2080-01-01T00:00:00Z)'],
  ],
  // An older server names no roles.
  [
    { gained: [...'abcdefg'].map(rule) },
    ['zed gains rights in shop', ...[...'abcde'].map((name) => `├─ get on ${name}`), '└─ and 2 more'],
  ],
  [{ cluster: 'east' }, ['zed has no change in shop on cluster "east"']],
])('summarizes a change, case %#', (change, lines) => {
  expect(
    summaryOf({ ...zed, ...change })
      .map(formatTree)
      .join('\n'),
  ).toBe(lines.join('\n'));
});
