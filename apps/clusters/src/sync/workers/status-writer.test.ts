import { jest } from '@jest/globals';
import { StatusWriter } from './status-writer.js';

const HOUR_MS = 3_600_000;

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

it('writes endless changes once a minute, and is quick again after a quiet time', async () => {
  const written = [];
  const uow = { now: 0, get: () => ({}), put: (_, { status }) => written.push(status.drift[0]) };
  const context = {
    cluster: { metadata: { name: 'east' } },
    signal: new AbortController().signal,
    store: { decide: async (_, decide) => decide(uow) },
  };
  let problem = 0;
  const writer = new StatusWriter(context, () => ({ problems: [`problem ${problem}`] }));
  async function writesWhileChanging(durationMs) {
    written.length = 0;
    for (let elapsed = 0; elapsed < durationMs; elapsed += 10_000) {
      problem++;
      writer.schedule();
      await jest.advanceTimersByTimeAsync(10_000);
    }
    return written.length;
  }

  expect(await writesWhileChanging(HOUR_MS)).toBe(210);
  expect(await writesWhileChanging(HOUR_MS)).toBe(60);
  await jest.advanceTimersByTimeAsync(HOUR_MS / 2);
  expect(written.at(-1)).toBe(`problem ${problem}`);
  expect(await writesWhileChanging(60_000)).toBe(6);
});
