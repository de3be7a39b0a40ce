import { parseDuration, parseTime } from './duration.js';

const NOW = Date.parse('2030-01-31T15:00:00Z');

it.each([
  ['2h', 7200],
  ['1d12h', 129_600],
  ['1h30m', 5400],
])('reads the duration %s', (text, seconds) => {
  expect(parseDuration('--for', text)).toBe(seconds);
});

it.each(['', '2', '0s', '-2h', '2 hours'])('refuses the duration "%s"', (text) => {
  expect(() => parseDuration('--for', text)).toThrow('--for must be a duration');
});

it.each([
  ['2030-01-31T17:00:00+01:00', '2030-01-31T17:00:00+01:00'],
  ['2h ago', '2030-01-31T13:00:00Z'],
  ['in 1d', '2030-02-01T15:00:00Z'],
])('reads the time %s', (text, expected) => {
  expect(parseTime('--at', text, NOW)).toBe(expected);
});

it.each(['2h', 'yesterday', '2030-01-31T17:00:00', '2030-02-30T00:00:00Z'])('refuses the time %s', (text) => {
  expect(() => parseTime('--at', text, NOW)).toThrow('--at must be a time');
});
