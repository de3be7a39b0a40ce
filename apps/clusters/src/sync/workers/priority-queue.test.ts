import { jest } from '@jest/globals';
import { PriorityQueue } from './priority-queue.js';

let queue, started, finish;
const pass = (ms = 0) => jest.advanceTimersByTimeAsync(ms);

beforeEach(() => {
  jest.useFakeTimers();
  [started, finish] = [[], {}];
  const work = (key) => new Promise((resolve) => (started.push(key), (finish[key] = resolve)));
  queue = new PriorityQueue(work, () => undefined);
});
afterEach(() => jest.useRealTimers());

const add = (priority, ...keys) => keys.forEach((key) => queue.add(key, priority));

it('keeps slots free for each higher priority', async () => {
  add('background', 'b1', 'b2', 'b3', 'b4');
  await pass();
  add('event', 'e1', 'e2', 'e3');
  await pass();
  void queue.run('b4');
  await pass();
  expect(started).toEqual(['b1', 'b2', 'e1', 'e2', 'b4']);

  for (const key of ['b1', 'b2']) finish[key]();
  await pass();
  expect(started.slice(5)).toEqual(['e3']);
});

it('gives a busy key one slot, and one more run for all that came meanwhile', async () => {
  add('event', 'busy');
  await pass();
  add('event', 'busy', 'busy', 'other');
  const results = Promise.all([queue.run('busy'), queue.run('busy')]);
  await pass();
  finish.busy('first');
  await pass();
  finish.busy('second');
  await pass();
  expect([started, await results]).toEqual([
    ['busy', 'other', 'busy'],
    ['second', 'second'],
  ]);
});

it('starts only urgent work while it is held', async () => {
  queue.hold(100);
  add('event', 'later');
  void queue.run('now');
  await pass(99);
  expect(started).toEqual(['now']);
  await pass(1);
  expect(started).toEqual(['now', 'later']);
});

it('takes the earliest of the times for a key, and nothing after a stop', async () => {
  for (const delay of [50, 10, 90]) queue.addLater('a', 'event', delay);
  await pass(10);
  finish.a();
  await pass(100);
  queue.addLater('b', 'event', 10);
  add('event', 'c');
  queue.stop();
  await pass(100);
  expect(started).toEqual(['a']);
});
