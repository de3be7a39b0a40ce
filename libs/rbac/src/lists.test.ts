import fc from 'fast-check';
import { Lists } from './lists.js';

const KEYS = ['', 'a', 'b'];
const key = fc.constantFrom(...KEYS);
const step = fc.oneof(
  fc.tuple(fc.constant('add'), key, fc.nat(9)),
  fc.tuple(fc.constant('set'), key, fc.array(fc.nat(9), { maxLength: 1 })),
);

it('holds what a Map without empty lists would', () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 20, size: 'max' }), (steps) => {
      const lists = new Lists();
      const model = new Map(KEYS.map((name) => [name, []]));
      for (const [method, name, value] of steps) {
        lists[method](name, method === 'add' ? value : [...value]);
        model.set(name, method === 'add' ? [...model.get(name), value] : value);

        const kept = [...model].filter(([, values]) => values.length > 0);
        expect([...lists].sort()).toEqual(kept.sort());
        expect(KEYS.map((each) => lists.get(each))).toEqual([...model.values()]);
        expect(lists.keys().map((each) => lists.get(each))).toEqual(lists.values());
        expect(lists.isEmpty).toBe(kept.length === 0);
      }
    }),
    { seed: 1 },
  );
});
