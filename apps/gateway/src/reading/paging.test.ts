import fc from 'fast-check';
import { continueToken, pageOf, parseContinueToken } from './paging.js';

const word = fc.string({ unit: fc.constantFrom('a', 'b', '-'), minLength: 1, maxLength: 3 });
const keyOf = ({ metadata }) => `${metadata.namespace} ${metadata.name}`;
const objects = fc.uniqueArray(
  fc.record({ metadata: fc.record({ namespace: word, name: word }), selected: fc.boolean() }),
  {
    selector: keyOf,
    maxLength: 60,
    size: 'max',
  },
);

function finished(steps) {
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

it('sorts a list that is too long to sort without a pause', () => {
  const names = fc.sample(fc.string({ minLength: 1 }), { seed: 1, numRuns: 5_000 });
  const all = names.map((name) => ({ metadata: { name } }));
  const { items } = finished(pageOf(all, () => true, {}));
  expect(items.map(({ metadata }) => metadata.name)).toEqual(names.toSorted());
});

it('gives every selected object once, in order, on full pages', () => {
  const property = fc.property(objects, fc.integer({ min: 1, max: 8 }), (all, limit) => {
    const selects = ({ selected }) => selected;
    const pages = [finished(pageOf(all, selects, { limit }))];
    while (pages.at(-1).more) {
      const { after } = parseContinueToken(
        continueToken({ position: 1, after: pages.at(-1).items.at(-1).metadata }),
      );
      pages.push(finished(pageOf(all, selects, { after, limit })));
    }
    const expected = all.filter(selects).map(keyOf).sort();
    expect(pages.flatMap(({ items }) => items.map(keyOf))).toEqual(expected);
    expect(pages).toHaveLength(Math.max(1, Math.ceil(expected.length / limit)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
