import { LIMITS } from '@postern/api';
import { Backlog } from './backlog.js';
import { Subscription } from './subscription.js';

const changes = (length) => [
  { changes: Array.from({ length }, () => ({ data: { position: 1 } })), bytes: length },
];
const roundsOf = (subscription, revalidate = async () => 'ana') =>
  subscription.rounds(revalidate, (round) => round.changes.length);

it('passes on one append that is larger than the backlog may be', async () => {
  const subscription = new Subscription({ position: 0 }, new Backlog());
  subscription.offer(changes(LIMITS.watchBacklogEvents + 1));
  expect((await roundsOf(subscription).next()).value).toBe(LIMITS.watchBacklogEvents + 1);
});

it('ends when more comes on top of a full backlog', async () => {
  const subscription = new Subscription({ position: 0 }, new Backlog());
  for (const length of [LIMITS.watchBacklogEvents, 1, 1]) subscription.offer(changes(length));
  await expect(roundsOf(subscription).next()).rejects.toMatchObject({ code: 429 });
});

it('gives no round that would skip the changes it dropped while the caller was being revalidated', async () => {
  const subscription = new Subscription({ position: 0 }, new Backlog());
  subscription.offer(changes(1));
  expect(await roundsOf(subscription, async () => subscription.end()).next()).toEqual({ done: true });
});

it('counts a batch once for all who wait for it, and no longer once it is sent or they have ended', async () => {
  const backlog = new Backlog();
  const [quick, stalled] = [1, 2].map(() => new Subscription({ position: 0 }, backlog));
  const batches = changes(7);
  for (const subscription of [quick, stalled]) subscription.offer(batches);
  const rounds = roundsOf(quick);
  await rounds.next();
  stalled.end();
  expect(backlog.bytes).toBe(7);
  quick.wake();
  await rounds.next();
  expect(backlog.bytes).toBe(0);
});
