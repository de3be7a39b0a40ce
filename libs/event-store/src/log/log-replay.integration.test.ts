import { User } from '@postern/api';
import { upTo, user, useStores } from '../stores.suite.js';
import { LogReplay } from './log-replay.js';

const { open } = useStores();
const share = { caller: 'ana', group: 'ana' };

it('counts the replaced objects towards the size of a page', async () => {
  const { put, database } = await open('identity');
  const names = upTo(5).map((number) => `user-${number}`);
  await put(User, ...names.map((name) => user(name, { fullName: 'x'.repeat(300_000) })));
  await put(User, ...names.map((name) => user(name)));
  const pages = [];
  for await (const page of new LogReplay(database).pages({ kinds: ['User'], after: 5, upTo: 10 }, share))
    pages.push(page.map(({ previous }) => previous.metadata.name));
  expect(pages).toEqual([names.slice(0, 2), names.slice(2, 4), names.slice(4)]);
});

it('passes the read barrier and appends while every shared connection is in use', async () => {
  const { store, put, view, database } = await open('identity');
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  const queries = upTo(4).map(() => database.snapshot(() => finished));
  await store.barrier();
  await put(User, user('ana'));
  finish();
  await Promise.all(queries);
  expect(view.position).toBe(1);
});

it('lets 10,000 queries wait for their group, whichever groups they are of', async () => {
  const replay = new LogReplay({ query: async () => [] });
  const groups = upTo(12).map((number) => ({ caller: `${number}`, group: `${number}` }));
  const range = { kinds: ['User'], after: 0, upTo: 1 };
  const outcomes = await Promise.allSettled(
    upTo(1_000).flatMap(() => groups.map((each) => replay.pages(range, each).next())),
  );
  const refusals = outcomes.flatMap(({ reason }) => reason?.message ?? []);
  // Each group's first query has its turn.
  expect(refusals).toHaveLength(12_000 - 12 - 10_000);
  expect(new Set(refusals)).toEqual(new Set(['too many replays at once; try again later']));
});
