import { durationSeconds } from '@postern/api';
import { CommandError } from '../command-error.js';

/** The seconds of a flag such as `90d`, `12h` or `1h30m`. */
export function parseDuration(flag: string, text: string): number {
  const seconds = durationSeconds(text.replace(/^(\d{1,6})d/, (_, days: string) => `${Number(days) * 24}h`));
  if (!seconds) throw new CommandError(`${flag} must be a duration such as 90d, 12h or 30m, not "${text}"`);
  return seconds;
}
