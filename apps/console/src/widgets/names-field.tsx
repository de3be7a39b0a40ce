import { useState } from 'react';
import { TextField } from './fields.js';
import { splitNames } from './names.js';

interface Options {
  label: string;
  /** The names that exist, if the viewer may know them. */
  known?: readonly string[];
  hint?: string;
  problemWith?: (names: readonly string[]) => string | undefined;
}

/** Says how the text was read, wherever that could be a surprise. */
function readingOf(names: readonly string[]): string {
  const quoted = names.map((name) => `“${name}”`).join(', ');
  if (names.length > 1) return `${names.length} names: ${quoted}. Put a name with a comma in double quotes.`;
  return /[\s,;]/.test(quoted) ? `One name: ${quoted}.` : 'Separate several names with commas.';
}

/** A required field for one name or several. */
export function useNamesField({ label, known, hint, problemWith }: Options) {
  const [text, setText] = useState('');
  const names = splitNames(text, known).filter(Boolean);
  const problem = problemWith?.(names);
  const field = (
    <TextField
      label={label}
      required
      value={text}
      onChange={setText}
      suggestions={known}
      hint={[hint, readingOf(names)].filter(Boolean).join(' ')}
      problem={problem}
    />
  );
  return { field, names, ready: names.length > 0 && !problem };
}
