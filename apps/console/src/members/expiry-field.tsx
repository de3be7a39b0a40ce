import { useState } from 'react';
import { serverNow } from '../api/server-clock.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { DAY, HOUR } from '../widgets/relative-time.js';
import { exactTime } from '../widgets/time.js';

const DURATIONS = [
  [HOUR, 'In 1 hour'],
  [2 * HOUR, 'In 2 hours'],
  [8 * HOUR, 'In 8 hours'],
  [DAY, 'In 1 day'],
  [7 * DAY, 'In 1 week'],
  [30 * DAY, 'In 30 days'],
] as const;

const rfc3339 = (instant: number) => new Date(instant).toISOString().replace(/\.\d+Z$/, 'Z');

function problemWith(instant: number, latest: number): string | undefined {
  if (instant <= serverNow()) return 'This time has passed.';
  return instant > latest ? `You can grant this only until ${exactTime(latest)}.` : undefined;
}

/**
 * The form fields for an expiry, which is no later than `latest`. `expiresAt` measures a duration from the time at
 * which it is called.
 */
export function useExpiryField(initial: number | 'never', latest = Infinity) {
  const [wanted, setWanted] = useState(String(initial));
  const [typed, setTyped] = useState('');
  const isLimited = latest < Infinity;
  const choices: (readonly [string, string])[] = [
    isLimited ? ['latest', 'As late as you can grant it'] : ['never', 'Never'],
    ...DURATIONS.filter(([ms]) => serverNow() + ms <= latest).map(
      ([ms, label]) => [String(ms), label] as const,
    ),
    ['at', 'At a date and time…'],
  ];
  // A choice that is no longer offered may get shorter, and never longer.
  const fallback = isLimited ? 'latest' : String(HOUR);
  const choice = choices.some(([value]) => value === wanted) ? wanted : fallback;
  const instant = Date.parse(typed);
  const problem = problemWith(instant, latest);
  const field = (
    <>
      <ChoiceField
        label="Expires"
        choices={choices}
        value={choice}
        onChange={setWanted}
        hint={isLimited ? `You can grant this only until ${exactTime(latest)}.` : undefined}
      />
      {choice === 'at' && (
        <TextField
          label="Date and time"
          type="datetime-local"
          required
          value={typed}
          onChange={setTyped}
          hint="In your time zone."
          problem={problem}
        />
      )}
    </>
  );

  function expiresAt(): string | undefined {
    if (choice === 'never') return undefined;
    if (choice === 'latest') return rfc3339(latest);
    return rfc3339(choice === 'at' ? instant : Math.min(latest, serverNow() + Number(choice)));
  }

  return { field, ready: choice !== 'at' || (!Number.isNaN(instant) && !problem), expiresAt };
}
