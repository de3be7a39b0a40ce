import { jest } from '@jest/globals';
import { CopyConfirmations } from './copy-confirmations.js';

const traced = { requestId: 'r', position: 1 };
const clusterWith = (spec) => ({ metadata: { name: 'east', uid: 'c' }, spec });
const access = (groups, position = 1, spec = {}) => ({
  cluster: clusterWith(spec),
  project: { name: 'shop', position },
  roles: groups.map((group) => ({ group, isClusterWide: group.startsWith('cluster') })),
});

function copiesWith(answer) {
  const asked = [];
  const send = async (_message, { project, groups }) => {
    asked.push([project, ...groups]);
    return answer(groups);
  };
  return { asked, copies: new CopyConfirmations({ send }) };
}

afterEach(() => jest.restoreAllMocks());

it('asks once for each group, however many requests wait', async () => {
  const { asked, copies } = copiesWith((ready) => ({ ready }));
  await Promise.all([1, 2].map(() => copies.pending(access(['cluster-a', 'b']), traced)));
  expect(copies.pending(access(['b']), traced)).toBeUndefined();
  expect(asked).toEqual([
    [undefined, 'cluster-a'],
    ['shop', 'b'],
  ]);
});

it('asks again after the project or the selection has changed, even back', async () => {
  const { asked, copies } = copiesWith((ready) => ({ ready }));
  for (const [position, spec] of [[1], [2], [2, { allProjects: true }], [2], [2]])
    await copies.pending(access(['a'], position, spec), traced);
  expect(asked).toHaveLength(4);
});

it('gives the reason why a copy is missing', async () => {
  const { copies } = copiesWith(() => ({ ready: ['a'], problem: 'paused' }));
  await copies.pending(access(['a', 'b']), traced);
  expect(copies.statesOf(access(['a', 'b']))).toEqual([
    { isConfirmed: true },
    { isConfirmed: false, problem: 'paused' },
  ]);
});

it('lets no request wait for a service that has timed out, until it answers again', async () => {
  let now = performance.now();
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  let isFrozen = true;
  const { asked, copies } = copiesWith((ready) => {
    if (!isFrozen) return { ready };
    now += 5_000;
    throw new Error('timeout');
  });
  await copies.pending(access(['a']), traced);
  isFrozen = false;
  expect(copies.pending(access(['b']), traced)).toBeUndefined();
  await new Promise(setImmediate);
  expect(copies.pending(access(['c']), traced)).toBeDefined();
  expect(asked).toHaveLength(3);
});
