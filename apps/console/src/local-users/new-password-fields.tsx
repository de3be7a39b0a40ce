import { TextField } from '../widgets/fields.js';

export const NO_PASSWORD = { first: '', again: '' };
type Typed = typeof NO_PASSWORD;

export function confirmed({ first, again }: Typed): string {
  if (first !== again) throw new Error('The two passwords differ.');
  return first;
}

export function NewPasswordFields({ value, onChange }: { value: Typed; onChange: (value: Typed) => void }) {
  return (
    <>
      <TextField
        label="Password"
        type="password"
        required
        hint="At least 8 characters. Postern keeps only its hash."
        value={value.first}
        onChange={(first) => onChange({ ...value, first })}
      />
      <TextField
        label="Password again"
        type="password"
        required
        problem={value.first.startsWith(value.again) ? undefined : 'The two passwords differ.'}
        value={value.again}
        onChange={(again) => onChange({ ...value, again })}
      />
    </>
  );
}
