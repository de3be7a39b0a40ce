export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Each unit, its length, and the count from which the next unit is used. */
const UNITS = [
  ['minute', MINUTE, 90],
  ['hour', HOUR, 36],
  ['day', DAY, 60],
  ['month', 30 * DAY, 24],
  ['year', 365 * DAY, Infinity],
] as const;

const format = new Intl.RelativeTimeFormat('en');

/** Such as "in 2 hours" or "5 minutes ago". */
export function relativeTime(instant: number, now: number): string {
  const distance = Math.abs(instant - now);
  if (distance < MINUTE) return instant > now ? 'in under a minute' : 'just now';
  const [unit, size] = UNITS.find(([, ms, limit]) => Math.round(distance / ms) < limit) ?? UNITS[0];
  return format.format(Math.sign(instant - now) * Math.round(distance / size), unit);
}
