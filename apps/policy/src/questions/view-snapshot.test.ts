import { Group } from '@postern/api';
import { View, indexOn } from '@postern/event-store';
import { ViewSnapshot } from './view-snapshot.js';

const BY_MEMBER = indexOn(Group, ({ users }) => users);
const group = (name, ...users) => ({ kind: 'Group', metadata: { name }, users });

it('shows the objects as they were, whatever has become of them', () => {
  const view = new View([Group]);
  const apply = (change, object) =>
    view.apply({ events: [{ data: { change, object } }], cursor: view.cursor });
  const before = [group('kept', 'ana'), group('changed', 'ana'), group('deleted', 'ana', 'ben')];
  for (const object of before) apply('created', object);
  const snapshot = new ViewSnapshot(view);
  view.subscribe({ applied: (events) => snapshot.undo(events) });

  apply('updated', group('changed', 'ben'));
  apply('updated', group('changed', 'cy'));
  apply('deleted', before[2]);
  apply('created', group('new', 'ana'));
  expect(['kept', 'changed', 'deleted', 'new'].map((name) => snapshot.get(Group, name))).toEqual([
    ...before,
    undefined,
  ]);
  expect(snapshot.list(Group)).toEqual(before);
  expect(['ana', 'ben', 'cy'].map((name) => snapshot.find(BY_MEMBER, name))).toEqual([
    before,
    [before[2]],
    [],
  ]);
});
