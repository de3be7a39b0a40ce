import fc from 'fast-check';
import { continueToken, pageOf, parseContinueToken } from './paging.js';

const rowsUpTo = (count) =>
  Array.from({ length: count }, (_, n) => ({ namespace: '', name: String(n).padStart(5, '0'), bytes: 10 }));

const scanning = (all) =>
  async function* ({ after }) {
    const rest = all.filter(({ name }) => !after || name > after.name);
    while (rest.length > 0) yield rest.splice(0, 700);
  };

async function pagesOf(all, bounds) {
  const pages = [];
  let after;
  do {
    const { references, last } = await pageOf(scanning(all), { after, ...bounds });
    pages.push([]);
    for await (const rows of references) pages.at(-1).push(...rows);
    after = last && parseContinueToken(continueToken({ position: 1, after: last })).after;
  } while (after);
  return pages;
}

it('gives every row once, in order, on full pages', async () => {
  const property = fc.asyncProperty(fc.nat(30), fc.integer({ min: 1, max: 8 }), async (count, limit) => {
    const pages = await pagesOf(rowsUpTo(count), { limit });
    expect([pages.flat(), pages.length]).toEqual([rowsUpTo(count), Math.max(1, Math.ceil(count / limit))]);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

it.each([
  ['no limit', {}, [12_000]],
  ['a limit past what is kept in memory', { limit: 7_000 }, [7_000, 5_000]],
  ['a size', { limit: 7_000, maxBytes: 49_995 }, [5_000, 5_000, 2_000]],
])('cuts a long list by %s', async (_, bounds, lengths) => {
  const pages = await pagesOf(rowsUpTo(12_000), bounds);
  expect([pages.map(({ length }) => length), pages.flat()]).toEqual([lengths, rowsUpTo(12_000)]);
});

it('refuses a continue token whose name PostgreSQL would refuse', () => {
  const token = continueToken({ position: 1, after: { namespace: '', name: 'a\0' } });
  expect(() => parseContinueToken(token)).toThrow('the continue token is not one that a list gave');
});
