import { DAY, HOUR, MINUTE, relativeTime } from './relative-time.js';

it.each([
  [0, 'just now'],
  [30_000, 'in under a minute'],
  [-5 * MINUTE, '5 minutes ago'],
  [89 * MINUTE, 'in 89 minutes'],
  [2 * HOUR - 5000, 'in 2 hours'],
  [DAY, 'in 24 hours'],
  [-7 * DAY, '7 days ago'],
  [90 * DAY, 'in 3 months'],
  [3650 * DAY, 'in 10 years'],
])('reads %i ms from now as "%s"', (distance, text) => {
  expect(relativeTime(1_000_000 + distance, 1_000_000)).toBe(text);
});
