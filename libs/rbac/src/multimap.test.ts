import fc from 'fast-check';
import { MultiMap } from './multimap.js';

const KEYS = ['', 'a', 'b'];
const toggles = fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.nat(3)), { maxLength: 20, size: 'max' });

/** Adds each value that is absent, and removes each that is present. Returns the model after that. */
function toggle(lists, steps, before = KEYS.map((key) => [key, []])) {
  const model = new Map(before);
  for (const [key, value] of steps) {
    const values = model.get(key);
    const isPresent = values.includes(value);
    lists[isPresent ? 'remove' : 'add'](key, value);
    model.set(key, isPresent ? values.filter((other) => other !== value) : [...values, value]);
  }
  return model;
}

function expectToHold(lists, model) {
  expect([...lists].sort()).toEqual([...model].filter(([, values]) => values.length > 0).sort());
  expect(KEYS.map((key) => lists.get(key))).toEqual([...model.values()]);
  expect(lists.keys().map((key) => lists.get(key))).toEqual(lists.values());
}

it('holds what a Map without empty lists would, and so does a layer over it', () => {
  fc.assert(
    fc.property(toggles, toggles, (first, second) => {
      const lists = new MultiMap();
      const model = toggle(lists, first);
      const layer = new MultiMap(() => lists);
      expectToHold(layer, toggle(layer, second, model));
      expectToHold(lists, model);
      expect(lists.isEmpty).toBe(lists.keys().length === 0);
    }),
    { seed: 1 },
  );
});
