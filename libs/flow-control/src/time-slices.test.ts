import { jest } from '@jest/globals';
import { timeSlices } from './time-slices.js';

afterEach(() => jest.restoreAllMocks());

/** Gives what moves the clock. Nothing else does, so that the machine's speed does not matter. */
function stopClock() {
  let now = Math.round(performance.now());
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  return (ms: number) => (now += ms);
}

it('serves groups round-robin, and the callers within a group', async () => {
  const order: string[] = [];
  const spend = stopClock();
  const wait = (task: string) =>
    timeSlices.next({ group: task.charAt(0), caller: task.slice(0, 2) }).then(() => {
      order.push(task);
      // Each task uses up its caller's turn.
      spend(1);
    });
  await Promise.all(['ax1', 'ax2', 'ax3', 'ay1', 'bz1', 'bz2'].map(wait));
  expect(order).toEqual(['ax1', 'bz1', 'ay1', 'bz2', 'ax2', 'ax3']);
});

it('runs one slice in an iteration of the event loop, however many tasks wait', async () => {
  let turn = 0;
  let counting = setImmediate(function count() {
    turn++;
    counting = setImmediate(count);
  });
  async function fillOneSlice(caller: string) {
    if (timeSlices.isOver()) await timeSlices.next({ caller, group: caller });
    while (!timeSlices.isOver());
    return turn;
  }
  const turns = await Promise.all(['a', 'b', 'c', 'd'].map(fillOneSlice));
  clearImmediate(counting);
  expect(new Set(turns).size).toBe(4);
});

it('serves others while work that overran is paused', async () => {
  const order: string[] = [];
  const spend = stopClock();
  const wait = (group: string, ms: number) =>
    timeSlices.next({ group, caller: group }).then(() => {
      order.push(group);
      spend(ms);
    });
  await Promise.all([
    wait('slow', 30),
    wait('slow', 0),
    ...Array.from({ length: 60 }, () => wait('quick', 1)),
  ]);
  // The rest is 50 ms. Without it the quick caller would get one turn for each of the slow one's.
  expect(order.lastIndexOf('slow')).toBeGreaterThanOrEqual(50);
});
