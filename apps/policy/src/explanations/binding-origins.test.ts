import { originsOf } from './binding-origins.js';

const users = (count) => Array.from({ length: count }, (_, n) => ({ kind: 'User', name: `u${n}` }));

/** A binding whose version at position n has the first `sizes[n - 1]` users, and what is read of it. */
function historyOf(sizes, bytes = 1_000) {
  const versionAt = (position) => ({
    kind: 'RoleBinding',
    metadata: { name: 'team', namespace: 'shop', resourceVersion: String(position) },
    subjects: users(sizes[position - 1]),
  });
  const read = { headers: 0, events: 0 };
  const past = {
    async latest([{ until }], count) {
      const positions = Array.from({ length: Math.min(count, until) }, (_, n) => until - n);
      read.headers += positions.length;
      return [
        positions.map((position) => ({ position, bytes, change: position === 1 ? 'created' : 'updated' })),
      ];
    },
    log: {
      eventsLeft: Infinity,
      bytesLeft: Infinity,
      async *events(wanted) {
        read.events += wanted.length;
        for (const { position } of wanted) yield { data: { object: versionAt(position) } };
      },
    },
  };
  const binding = versionAt(sizes.length);
  const origins = async () =>
    (
      await originsOf(
        past,
        binding.subjects.map((subject) => ({ binding, subject })),
      )
    ).map(({ created, added, isIncomplete }) => [created?.position, added?.position, isIncomplete]);
  return { origins, read };
}

it('finds the update that last added each subject', async () => {
  expect(await historyOf([1, 3, 2, 2, 3]).origins()).toEqual([
    [1, undefined, false],
    [1, 2, false],
    [1, 5, false],
  ]);
});

it('reads each version once, for any number of subjects', async () => {
  const { origins, read } = historyOf([998, 999, 1_000]);
  await origins();
  expect(read).toEqual({ headers: 3, events: 3 });
});

it('reports an incomplete origin for a binding with very many versions', async () => {
  const { origins, read } = historyOf([...Array(30_000).fill(1), 2]);
  expect(await origins()).toEqual([
    [undefined, undefined, true],
    [undefined, 30_001, true],
  ]);
  expect(read.headers).toBe(10_000);
});

it('reports an incomplete origin for a binding with very large versions', async () => {
  const { origins, read } = historyOf([1, 1, 1, 1, 2], 3 * 1024 * 1024);
  expect(await origins()).toEqual([
    [1, undefined, true],
    [1, 5, false],
  ]);
  expect(read.events).toBe(3);
});
