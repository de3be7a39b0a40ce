import { jest } from '@jest/globals';
import { parseDuration, parseSince, parseTime } from './duration.js';

const NOW = Date.parse('2030-01-31T15:00:00Z');

it.each([
  ['2h', 7200],
  ['1d12h', 129_600],
  ['1h30m', 5400],
  ['1w', 604_800],
  ['1w2d3h', 788_400],
  [' 2h ', 7200],
])('reads the duration %s', (text, seconds) => {
  expect(parseDuration('--for', text)).toBe(seconds);
});

it.each(['', '2', '0s', '-2h', '2 hours', '0w', '2d1w', '1.5w', '99999999999h'])(
  'refuses the duration "%s"',
  (text) => {
    expect(() => parseDuration('--for', text)).toThrow('--for must be a duration');
  },
);

it.each([
  ['2030-01-31T17:00:00+01:00', '2030-01-31T17:00:00+01:00'],
  ['2h ago', '2030-01-31T13:00:00Z'],
  ['in 1d', '2030-02-01T15:00:00Z'],
])('reads the time %s', (text, expected) => {
  expect(parseTime('--at', text, NOW)).toBe(expected);
});

it.each([
  '2h',
  'last week',
  '2030-02-30T00:00:00Z',
  '2030-02-30',
  '31/01/2030',
  'today 24:00',
  'constructor',
])('refuses the time %s', (text) => {
  expect(() => parseTime('--at', text, NOW)).toThrow('--at must be a time');
});

it.each(['2h', ' 1h60m ', '2h ago', '2030-01-31T13:00:00Z'])('reads --since "%s"', (text) => {
  expect(parseSince(text, NOW)).toBe('2030-01-31T13:00:00Z');
});

describe('a time without a zone', () => {
  const NOON = new Date(2030, 0, 31, 12).getTime();
  let notes;
  beforeEach(() => (notes = jest.spyOn(console, 'error').mockImplementation(() => undefined)));
  afterEach(() => notes.mockRestore());

  it.each([
    ['yesterday', new Date(2030, 0, 30)],
    [' Today ', new Date(2030, 0, 31)],
    ['tomorrow 9:30', new Date(2030, 1, 1, 9, 30)],
    ['2030-07-01', new Date(2030, 6, 1)],
    ['2030-07-01 17:00', new Date(2030, 6, 1, 17)],
    ['2030-07-01T17:00:05', new Date(2030, 6, 1, 17, 0, 5)],
  ])('is local: %s', (text, expected) => {
    expect(new Date(parseTime('--at', text, NOON))).toEqual(expected);
  });

  it('says how it was read', () => {
    const time = parseTime('--until', 'tomorrow', NOON);
    const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
    expect(notes.mock.calls).toEqual([
      [`Note: --until tomorrow is ${time} (the start of that day, time zone ${timeZone}).`],
    ]);
  });
});
