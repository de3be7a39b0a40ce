import fc from 'fast-check';
import { append, removeFrom } from './long-lists.js';

it('holds what a Set would, as it grows long and short again', () => {
  fc.assert(
    fc.property(fc.nat(100), fc.array(fc.nat(100), { maxLength: 300, size: 'max' }), (length, toggled) => {
      const list = Array.from({ length }, (_, value) => value);
      const model = new Set(list);
      for (const value of toggled) {
        if (model.delete(value)) removeFrom(list, value);
        else {
          removeFrom(list, value);
          append(list, value);
          model.add(value);
        }
      }
      expect(list.toSorted()).toEqual([...model].sort());
    }),
    { seed: 1 },
  );
});

it('takes a value out of a long list without reading the others', () => {
  let reads = 0;
  const list = new Proxy([], { get: (values, key) => (reads++, values[key]) });
  for (let value = 0; value < 10_000; value++) append(list, value);
  reads = 0;
  removeFrom(list, 5_000);
  expect(reads).toBeLessThan(10);
});
