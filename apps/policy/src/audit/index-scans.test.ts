import fc from 'fast-check';
import { mergePage } from './index-scans.js';

/** What `scan` returns for one range, if it looks at no more than `budget` rows. */
function scanned(range, before, limit, budget) {
  const rows = [];
  for (const [index, row] of range.filter(({ id }) => id < before).entries()) {
    if (row.matches) rows.push(row);
    if (index + 1 === budget || rows.length > limit) return { rows, stoppedAt: row.id };
  }
  return { rows };
}

it('pages through overlapping scans without missing or repeating a match', () => {
  const row = fc.record({ matches: fc.boolean(), ranges: fc.subarray([0, 1, 2], { minLength: 1 }) });
  const size = fc.integer({ min: 1, max: 6 });
  const property = fc.property(
    fc.array(row, { maxLength: 60, size: 'max' }),
    size,
    size,
    (rows, limit, budget) => {
      const table = rows.map((each, index) => ({ ...each, id: String(900 - index) }));
      const ranges = [0, 1, 2].map((range) => table.filter((each) => each.ranges.includes(range)));
      const found = [];
      for (let before = '999'; before;) {
        const page = mergePage(
          ranges.map((range) => scanned(range, before, limit, budget)),
          limit,
        );
        expect(page.rows.length).toBeLessThanOrEqual(limit);
        found.push(...page.rows);
        before = page.next;
      }
      expect(found).toEqual(table.filter(({ matches }) => matches));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});
