import { groupByRules } from './change-groups.js';

it('shows the same rules once, and each subject once with its places, people first', () => {
  const rules = [{ verbs: ['get'], nonResourceURLs: ['/'] }];
  const [ana, ops] = [
    { kind: 'User', name: 'ana' },
    { kind: 'Group', name: 'ops' },
  ];
  const gain = { gained: rules, lost: [] };
  const loss = { gained: [], lost: rules };
  const changes = [
    { subject: ops, ...gain },
    { subject: ana, namespace: 'shop', ...gain },
    { subject: ana, namespace: 'lab', cluster: 'east', ...gain },
    { subject: ana, namespace: 'zoo', ...loss },
  ];
  expect(groupByRules(changes)).toEqual([
    {
      ...gain,
      subjects: [
        { subject: ana, places: ['in shop', 'in lab on east'] },
        { subject: ops, places: ['cluster-wide'] },
      ],
    },
    { ...loss, subjects: [{ subject: ana, places: ['in zoo'] }] },
  ]);
});
