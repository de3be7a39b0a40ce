import { serialName } from './certificates.js';

it.each([
  ['4A0B', '4a0b'],
  ['4a:0b', '4a0b'],
  ['00:8F:00', '8f00'],
  ['01', '1'],
  ['00', '0'],
])('stores the serial number %s as %s', (printed, name) => {
  expect(serialName(printed)).toBe(name);
});
