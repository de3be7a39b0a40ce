import fc from 'fast-check';
import { joinNames, splitNames } from './names.js';

it.each([
  ['erin, frank', ['erin', 'frank']],
  [' erin;frank ,, erin,\r\n', ['erin', 'frank']],
  ['\u200berin\u00a0,\u00a0frank\ufeff', ['erin', 'frank']],
  ['Erin Ray', ['Erin Ray']],
  ['"Ray, Erin", frank', ['Ray, Erin', 'frank']],
  ['cn=Ray\\, Erin,ou=people, dc=example', ['cn=Ray\\, Erin,ou=people, dc=example']],
  ['Sales, EMEA', ['Sales, EMEA']],
  [' , ', []],
])('reads %j as %j', (text, names) => {
  expect(splitNames(text, ['Sales, EMEA'])).toEqual(names);
});

it('reads back whatever it writes', () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab=,;" \n\\'), maxLength: 5 });
  const same = fc.property(fc.uniqueArray(name), (names) => {
    expect(splitNames(joinNames(names))).toEqual(names);
  });
  fc.assert(same, { seed: 3, numRuns: 300 });
});
