import { LIMITS } from '@postern/api';
import { Subscription } from './subscription.js';

const changes = (length) => Array.from({ length }, () => ({ event: { data: { object: {} } } }));
const roundsOf = (subscription, readmit = async () => 'ana') =>
  subscription.rounds(readmit, (round) => round.changes.length);

it('passes on one append that is larger than the backlog may be', async () => {
  const subscription = new Subscription({ position: 0 });
  subscription.offer(changes(LIMITS.watchBacklogEvents + 1));
  expect((await roundsOf(subscription).next()).value).toBe(LIMITS.watchBacklogEvents + 1);
});

it('ends when more comes on top of a full backlog', async () => {
  const subscription = new Subscription({ position: 0 });
  for (const length of [LIMITS.watchBacklogEvents, 1, 1]) subscription.offer(changes(length));
  await expect(roundsOf(subscription).next()).rejects.toMatchObject({ code: 429 });
});

it('gives no round that would pass over the changes it dropped while the caller was being admitted', async () => {
  const subscription = new Subscription({ position: 0 });
  subscription.offer(changes(1));
  expect(await roundsOf(subscription, async () => subscription.end()).next()).toEqual({ done: true });
});
