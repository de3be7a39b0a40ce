import { CLUSTER_LIMITS, ClusterLimiter } from './cluster-limiter.js';

const limits = { ...CLUSTER_LIMITS, streamsPerCaller: 3, streams: 8, guaranteedStreams: 1 };

function opener() {
  const limiter = new ClusterLimiter(limits);
  const open = (caller, group, count = 1) =>
    Array.from({ length: count }, () => limiter.openStream({ caller, group }));
  return { limiter, open };
}

it("limits a caller's streams, and frees a place when one closes", () => {
  const { limiter, open } = opener();
  const [close] = open('ana', 'ana', 3);
  expect(() => open('ana', 'ana')).toThrow('a caller may have at most 3 streams');
  close();
  open('ana', 'ana');
  expect(limiter.openStreams).toBe(3);
});

it('gives more projects no larger share', () => {
  const { open } = opener();
  for (const project of ['a', 'b']) open(project, 'ana', 3);
  expect(() => open('c', 'ana')).toThrow("one requester's projects may have at most 6 streams");
});

it('leaves everyone a few streams when others have filled the cluster', () => {
  const { open } = opener();
  for (const user of ['a', 'b', 'c', 'd']) open(user, user, 2);
  open('ana', 'ana');
  for (const user of ['a', 'ana']) expect(() => open(user, user)).toThrow('too many streams are open');
});
