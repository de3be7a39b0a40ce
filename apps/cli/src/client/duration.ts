import { durationSeconds, timestamp } from '@postern/api';
import { z } from 'zod';
import { CommandError } from '../command-error.js';

/** Converts a flag such as `90d`, `12h` or `1h30m` to seconds. */
export function parseDuration(flag: string, text: string): number {
  const seconds = durationSeconds(text.replace(/^(\d{1,6})d/, (_, days: string) => `${Number(days) * 24}h`));
  if (!seconds) throw new CommandError(`${flag} must be a duration such as 90d, 12h or 30m, not "${text}"`);
  return seconds;
}

/** Accepts an RFC 3339 time, or a relative one such as `2h ago` or `in 1d`. Returns RFC 3339. */
export function parseTime(flag: string, text: string, now = Date.now()): string {
  if (z.iso.datetime({ offset: true }).safeParse(text).success) return text;
  const [, ahead, back] = /^(?:in (\S+)|(\S+) ago)$/.exec(text) ?? [];
  if (ahead) return timestamp(now + parseDuration(flag, ahead) * 1000);
  if (back) return timestamp(now - parseDuration(flag, back) * 1000);
  throw new CommandError(
    `${flag} must be a time such as 2030-01-31T17:00:00Z, "2h ago" or "in 1d", not "${text}"`,
  );
}
