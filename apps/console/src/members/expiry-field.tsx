import { useState } from 'react';
import { serverNow } from '../api/server-clock.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { DAY, HOUR } from '../widgets/relative-time.js';

const CHOICES = [
  ['never', 'Never'],
  [String(HOUR), 'In 1 hour'],
  [String(2 * HOUR), 'In 2 hours'],
  [String(8 * HOUR), 'In 8 hours'],
  [String(DAY), 'In 1 day'],
  [String(7 * DAY), 'In 1 week'],
  [String(30 * DAY), 'In 30 days'],
  ['at', 'At a date and time…'],
] as const;

const rfc3339 = (instant: number) => new Date(instant).toISOString().replace(/\.\d+Z$/, 'Z');

/** The form fields for an expiry. `expiresAt` measures a duration from the time at which it is called. */
export function useExpiryField(initial: number | 'never') {
  const [choice, setChoice] = useState(String(initial));
  const [typed, setTyped] = useState('');
  const instant = Date.parse(typed);
  const field = (
    <>
      <ChoiceField label="Expires" choices={CHOICES} value={choice} onChange={setChoice} />
      {choice === 'at' && (
        <TextField
          label="Date and time"
          type="datetime-local"
          required
          value={typed}
          onChange={setTyped}
          hint="In your time zone."
          problem={instant <= serverNow() ? 'This time has passed.' : undefined}
        />
      )}
    </>
  );
  return {
    field,
    ready: choice !== 'at' || instant > serverNow(),
    expiresAt: () =>
      choice === 'never' ? undefined : rfc3339(choice === 'at' ? instant : serverNow() + Number(choice)),
  };
}
