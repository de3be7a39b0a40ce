import { largestSize } from './largest.js';

const search = (listed, accepts, ceiling?) => largestSize(listed, ceiling, async (size) => accepts(size));

it.each([1, 16, 1_000, 3_000, 750_000])('ends within 2 percent below a limit of %d', async (limit) => {
  const { n } = await search({ n: 3_000 }, ({ n }) => n <= limit);
  expect(n).toBeLessThanOrEqual(limit);
  expect(n).toBeGreaterThanOrEqual(limit * 0.98);
});

it('divides a limit on the sum evenly, which gives the greatest product', async () => {
  const { a, b } = await search({ a: 10, b: 10 }, ({ a, b }) => a + b <= 10_000);
  expect(Math.min(a, b)).toBeGreaterThanOrEqual(4_900);
});

it('lets one number grow when another has met its own limit', async () => {
  const { a, b } = await search({ a: 1_000, b: 1_000 }, ({ a, b }) => a <= 10 && b <= 50_000);
  expect(a).toBe(10);
  expect(b).toBeGreaterThanOrEqual(49_000);
});

it('stops at the ceiling, and finds nothing where all is refused', async () => {
  expect(await search({ n: 5 }, () => true, { n: 80 })).toEqual({ n: 80 });
  expect(await search({ n: 5 }, () => false)).toBeUndefined();
});
