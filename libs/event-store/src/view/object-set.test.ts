import { Group, User } from '@postern/api';
import { indexOn } from './object-index.js';
import { ObjectSet } from './object-set.js';

const BY_MEMBER = indexOn(Group, ({ users }) => users);
const group = (name, ...users) => ({ kind: 'Group', metadata: { name }, users });

it('lends out the objects as they were, whatever becomes of them', async () => {
  const objects = new ObjectSet([Group]);
  const before = [group('kept', 'ana'), group('changed', 'ana'), group('deleted', 'ana', 'ben')];
  for (const object of before) objects.put(object);
  await objects.withSnapshot(async (snapshot) => {
    objects.put(group('changed', 'ben'));
    expect(snapshot.find(BY_MEMBER, 'ben')).toEqual([before[2]]);
    objects.put(group('changed', 'cy'));
    objects.remove(before[2]);
    objects.put(group('new', 'ana'));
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
  expect(objects.find(BY_MEMBER, 'ana')).toEqual([before[0], group('new', 'ana')]);
});

it('refuses a kind that it does not hold, whose absence could look like permission', () => {
  expect(() => new ObjectSet([Group]).get(User, 'ana')).toThrow('does not hold User');
});
