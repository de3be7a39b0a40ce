import { User } from '@postern/api';
import { eventually } from '@postern/testing';
import { START } from '../log/cursor.js';
import { logger, namesOf, user, useStores } from '../stores.suite.js';
import { Follower } from './follower.js';
import { Memory } from './memory.js';
import { View } from './view.js';

const { open, events } = useStores();

/** A follower that nothing but the test moves, behind a log of three appends: a, then b and c, then d. */
async function behind() {
  const identity = await open('identity');
  for (const names of [['a'], ['b', 'c'], ['d']])
    await identity.put(User, ...names.map((name) => user(name)));
  const definition = { kinds: [User], inMemory: [User], indexes: [], cachedOnWrite: [], cacheBytes: 10_000 };
  const view = new View(definition, logger);
  const reload = async () => view.replace(new Memory(definition), START);
  await reload();
  const applied = [];
  view.subscribe({
    applied: (batch) => applied.push(...batch.map((event) => event.data.position)),
    replaced() {},
  });
  return { view, applied, follower: new Follower(view, identity.log, reload, logger), log: await events() };
}

it('applies an event once, however often it arrives', async () => {
  const { follower, applied, log } = await behind();
  for (const index of [0, 0, 1, 1, 2, 0, 3, 2]) follower.offer([log[index]]);
  await follower.catchUp();
  expect(applied).toEqual([1, 2, 3, 4]);
});

it('holds an append back until all of it has arrived', async () => {
  const { follower, view, log } = await behind();
  follower.offer(log.slice(0, 2));
  expect(namesOf(view.list(User))).toEqual(['a']);
  follower.offer([log[2]]);
  expect(namesOf(view.list(User))).toEqual(['a', 'b', 'c']);
});

it('fills a gap from the log without being asked', async () => {
  const { follower, applied, log } = await behind();
  follower.offer([log[0], log[3]]);
  await eventually(() => expect(applied).toEqual([1, 2, 3, 4]));
});

it('drops, at the barrier, an event that arrived but is not in the log', async () => {
  const { follower, view, log } = await behind();
  follower.offer([{ ...log[0], id: 'of another log', data: { ...log[0].data, object: user('stray') } }]);
  await follower.catchUp();
  expect(namesOf(view.list(User))).toEqual(['a', 'b', 'c', 'd']);
});
