import { printableName, StatusError } from '@postern/api';

const MIN_LENGTH = 8;
/** bcrypt ignores the rest, so a longer password would be weaker than it looks. */
const MAX_BYTES = 72;

function problemOf(password: string): string | undefined {
  if (Buffer.byteLength(password) > MAX_BYTES)
    return `may have at most ${MAX_BYTES} bytes, since bcrypt ignores the rest`;
  if (printableName(password)) return 'must be one line, without control characters';
  if (password.includes('\uFFFD')) return 'is not valid UTF-8 or UTF-16';
  return Array.from(password.trim()).length < MIN_LENGTH
    ? `must have at least ${MIN_LENGTH} characters`
    : undefined;
}

export function requireUsablePassword(password: string): void {
  const problem = problemOf(password);
  if (problem) throw new StatusError('Invalid', `the password ${problem}`);
}
