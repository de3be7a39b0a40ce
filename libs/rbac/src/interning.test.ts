import { interning } from './interning.js';

it('shares a value, until thousands of other keys have passed', () => {
  const intern = interning((key) => ({ key }));
  const first = intern('admin');
  expect(intern('admin')).toBe(first);
  for (let n = 0; n < 5_000; n++) intern(`other${n}`);
  expect(intern('admin')).not.toBe(first);
  expect(intern('admin')).toBe(intern('admin'));
});

it('does not keep a long key', () => {
  const intern = interning((key) => ({ key }));
  const long = 'x'.repeat(1_000);
  expect(intern(long)).not.toBe(intern(long));
});
