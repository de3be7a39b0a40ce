import { jest } from '@jest/globals';
import { ApiError } from './api-error.js';
import { LiveList } from './live-list.js';

const object = (name, labels) => ({ metadata: { name, labels } });

/** Starts a list whose source returns these results in order, and repeats the last. */
async function listOver(...answers) {
  const seen = { lists: 0, changes: 0, watches: [] };
  const source = {
    async list() {
      const answer = answers[Math.min(seen.lists++, answers.length - 1)];
      if (answer instanceof Error) throw answer;
      return { items: answer.map((name) => object(name)), resourceVersion: String(seen.lists) };
    },
    watch: (from, send, signal) => new Promise((end) => seen.watches.push({ from, send, signal, end })),
  };
  const list = new LiveList(source, () => seen.changes++);
  list.start();
  await jest.advanceTimersByTimeAsync(0);
  return { list, seen };
}

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

describe('a live list', () => {
  it('watches from the version of its list, and renders a burst of events once', async () => {
    const { list, seen } = await listOver(['c', 'b']);
    const [{ from, send }] = seen.watches;
    const before = seen.changes;
    send({ type: 'ADDED', object: object('a') });
    send({ type: 'MODIFIED', object: object('b', { tier: 'web' }) });
    send({ type: 'DELETED', object: object('c') });
    await jest.advanceTimersByTimeAsync(1000);

    expect([from, seen.changes - before]).toEqual(['1', 1]);
    expect(list.snapshot).toEqual({ items: [object('a'), object('b', { tier: 'web' })] });
  });

  it('keeps its items, with the error, while the server is down, and then catches up', async () => {
    const down = new ApiError(0, 'no answer');
    const { list, seen } = await listOver(['a'], down, ['b']);
    seen.watches[0].end();
    await jest.advanceTimersByTimeAsync(600);
    expect(list.snapshot).toEqual({ items: [object('a')], error: down });

    await jest.advanceTimersByTimeAsync(2000);
    expect(list.snapshot).toEqual({ items: [object('b')] });
    expect(seen.watches.map(({ from }) => from)).toEqual(['1', '3']);
  });

  it('drops its items when access to them is revoked, and stops retrying', async () => {
    const forbidden = new ApiError(403, 'forbidden');
    const { list, seen } = await listOver(['a'], forbidden);
    seen.watches[0].end();
    await jest.advanceTimersByTimeAsync(60_000);
    expect([list.snapshot, seen.lists]).toEqual([{ error: forbidden }, 2]);
  });

  it.each([410, 429, 503])('tries again after a %i, less and less often', async (code) => {
    const { seen } = await listOver(new ApiError(code, 'later'));
    await jest.advanceTimersByTimeAsync(60_000);
    expect(seen.lists).toBe(10);
  });

  it('closes its watch when it is stopped', async () => {
    const { list, seen } = await listOver(['a']);
    list.stop();
    seen.watches[0].end();
    await jest.advanceTimersByTimeAsync(60_000);
    expect([seen.watches[0].signal.aborted, seen.lists]).toEqual([true, 1]);
  });
});
