import { durationSeconds, timestamp } from '@postern/api';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { note } from '../terminal/print.js';
import { TIME_FORMATS } from './options.js';

const WEEKS_AND_DAYS = /^(?=\d+[wd])(?:(\d{1,5})w)?(?:(\d{1,6})d)?/;
const RELATIVE_TIME = /^(?:in (\S+)|(\S+) ago)$/;
const LOCAL_TIME = /^(yesterday|today|tomorrow|\d{4}-\d\d-\d\d)(?:[ t](\d\d?):([0-5]\d)(?::([0-5]\d))?)?$/;
const DAYS_AHEAD: Record<string, number> = { yesterday: -1, today: 0, tomorrow: 1 };
/** Some 3,000 years. RFC 3339 ends with the year 9999. */
const MAX_SECONDS = 1e11;

/** Converts a flag such as `1w`, `90d`, `12h` or `1h30m` to seconds. */
export function parseDuration(flag: string, text: string): number {
  const seconds = durationSeconds(
    text.trim().replace(WEEKS_AND_DAYS, (all, weeks = 0, days = 0) => {
      return all && `${(Number(weeks) * 7 + Number(days)) * 24}h`;
    }),
  );
  if (!seconds || seconds > MAX_SECONDS)
    throw new CommandError(`${flag} must be a duration such as 1w, 90d, 12h or 30m, not "${text}"`);
  return seconds;
}

/**
 * Accepts an RFC 3339 time, a relative one such as `2h ago` or `in 1d`, or a local one such as `yesterday` or
 * `2030-01-31 17:00`. Returns RFC 3339. A day means its start, so that `--until <day>` never gives more than
 * was meant. For a local time, it prints a note that says how it was read.
 */
export function parseTime(flag: string, given: string, now = Date.now()): string {
  if (z.iso.datetime({ offset: true }).safeParse(given.trim()).success) return given.trim();
  const text = given.trim().replace(/\s+/g, ' ').toLowerCase();
  if (text === 'now') return timestamp(now);
  const [, ahead, back] = RELATIVE_TIME.exec(text) ?? [];
  if (ahead) return timestamp(now + parseDuration(flag, ahead) * 1000);
  if (back) return timestamp(now - parseDuration(flag, back) * 1000);

  const local = localTime(text, now);
  if (!local) throw new CommandError(`${flag} must be a time such as ${TIME_FORMATS}, not "${given}"`);
  const time = timestamp(local.getTime());
  const zone = `time zone ${new Intl.DateTimeFormat().resolvedOptions().timeZone}`;
  note(`Note: ${flag} ${text} is ${time} (${text.includes(':') ? zone : `the start of that day, ${zone}`}).`);
  return time;
}

/** Also accepts a duration alone, as `kubectl logs --since 1h` does. */
export function parseSince(given: string, now = Date.now()): string {
  const isDuration = /^(\d+[wdhms])+$/.test(given.trim());
  return parseTime('--since', isDuration ? `${given} ago` : given, now);
}

/** Returns nothing for a time that does not exist, such as 30 February or an hour that summer time skips. */
function localTime(text: string, now: number): Date | undefined {
  const [, day, hours, minutes = 0, seconds = 0] = LOCAL_TIME.exec(text) ?? [];
  if (day === undefined) return undefined;
  const ahead = DAYS_AHEAD[day];
  if (ahead === undefined && !z.iso.date().safeParse(day).success) return undefined;
  const time = new Date(ahead === undefined ? `${day}T12:00` : now);
  time.setDate(time.getDate() + (ahead ?? 0));
  time.setHours(Number(hours ?? 0), Number(minutes), Number(seconds), 0);
  const exists =
    hours === undefined || (time.getHours() === Number(hours) && time.getMinutes() === Number(minutes));
  return exists ? time : undefined;
}
