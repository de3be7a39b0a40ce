import { once } from 'node:events';
import { jest } from '@jest/globals';
import { awaitCopies } from './await-copies.js';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

it('confirms bound groups whose reviews take too long, and leaves no review running', async () => {
  const groups = Array.from({ length: 20 }, (_, index) => `postern:project:uid:${index}`);
  const copy = { rules: [{ verbs: ['get'], apiGroups: [''], resources: ['pods'] }] };
  let running = 0;
  async function create(_path, _review, { signal }) {
    running++;
    await once(signal, 'abort');
    running--;
    throw signal.reason;
  }
  const worker = {
    context: { client: { create }, signal: new AbortController().signal },
    reconcileNow: async () => ({ bound: new Map(groups.map((group) => [group, copy])), problems: [] }),
  };
  const reply = awaitCopies(worker, groups, 'shop');
  await jest.runAllTimersAsync();
  expect([await reply, running]).toEqual([{ ready: groups }, 0]);
});
