import { withSyncState } from './sync-status.js';

const ready = { type: 'Ready', status: 'True' };
const status = { id: 'c', conditions: [ready] };
const inStep = { namespaces: 2, problems: [] };

it("keeps the others' fields, and gives the same status for the same state", () => {
  const first = withSyncState(status, inStep, 0);
  expect(first).toEqual({
    id: 'c',
    namespaces: 2,
    conditions: [ready, { type: 'Synced', status: 'True', lastTransitionTime: '1970-01-01T00:00:00Z' }],
  });
  expect(withSyncState(first, inStep, 60_000)).toEqual(first);
});

it('does not call a cluster synced before every project is compared', () => {
  const { namespaces, conditions } = withSyncState(withSyncState(status, inStep, 0), { problems: [] }, 0);
  expect([namespaces, conditions[1].status]).toEqual([2, 'Unknown']);
});

it('lists each problem once, as a line of text, and counts those that do not fit', () => {
  const problems = ['a\n\u001b[2J', 'a\n\u001b[2J', ...Array.from({ length: 24 }, (_, index) => `p${index}`)];
  const { drift, conditions } = withSyncState(status, { namespaces: 2, problems }, 0);
  expect([drift.length, drift[0], drift.at(-1)]).toEqual([21, 'a␊␛[2J', 'and 5 more']);
  expect(conditions[1]).toMatchObject({ status: 'False', reason: 'Drift', message: drift[0] });
});

it('lists the deletion of a namespace first', () => {
  const deletion = 'the cluster is paused, so Postern does not delete Namespace shop';
  expect(withSyncState(status, { problems: ['other', deletion] }, 0).drift).toEqual([deletion, 'other']);
});

it('keeps the latest repair of any replica', () => {
  const repaired = (before, message, at) =>
    withSyncState(before, { ...inStep, lastRepair: { message, at } }, at);
  const later = repaired(status, 'later', 5_000);
  expect(repaired(later, 'earlier', 1_000).conditions.at(-1).message).toBe('later');
  expect(repaired(later, 'latest', 9_000).conditions.at(-1).message).toBe('latest');
});
