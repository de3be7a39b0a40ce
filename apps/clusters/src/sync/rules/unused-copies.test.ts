import { KEEP_UNUSED_MS, keptUnused, MAX_UNUSED } from './unused-copies.js';

it('keeps an object for a while after it was first seen to be unused', () => {
  const first = keptUnused(['a'], undefined, 0);
  const second = keptUnused(['a', 'b'], first, KEEP_UNUSED_MS - 1);
  expect(Object.fromEntries(second)).toEqual({ a: 0, b: KEEP_UNUSED_MS - 1 });
  expect([...keptUnused(['a', 'b'], second, KEEP_UNUSED_MS).keys()]).toEqual(['b']);
});

it('starts again for an object that was used in between', () => {
  const used = keptUnused([], keptUnused(['a'], undefined, 0), 1);
  expect(keptUnused(['a'], used, KEEP_UNUSED_MS).get('a')).toBe(KEEP_UNUSED_MS);
});

it('gives up the oldest when there are too many', () => {
  const newer = Array.from({ length: MAX_UNUSED }, (_, index) => `new-${index}`);
  expect([...keptUnused(['old', ...newer], new Map([['old', 0]]), 1).keys()]).toEqual(newer);
});
