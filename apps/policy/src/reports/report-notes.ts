import { type ReportRow, timestamp, type UnknownPart } from '@postern/api';
import type { LastUses } from './last-uses.js';

const OF_UNKNOWN: Record<UnknownPart, string> = {
  binding:
    'You may not read some bindings. Their rows lack details such as the expiry, and are not checked for being unused or permanent.',
  members: 'You may not read some groups, so their members are neither listed nor checked.',
  existence: 'You may not read some users or service accounts, so it is not checked whether they exist.',
  rules: 'You may not read some roles, so it is not checked whether they exist or make an administrator.',
  granter: 'The history of some bindings is too long to tell who granted them.',
};

/** What a page cannot say. The texts are the same on every page, so that a client can show each once. */
export function notesOf(rows: readonly ReportRow[], uses: LastUses | undefined, asksForUnused: boolean) {
  const notes = [...new Set(rows.flatMap(({ unknown = [] }) => unknown))].map((part) => OF_UNKNOWN[part]);
  if (asksForUnused && uses && !uses.period) {
    const since = timestamp(uses.recordedSince);
    notes.unshift(`No grant is flagged as unused, because uses have been recorded only since ${since}.`);
  }
  return notes.length > 0 ? notes : undefined;
}
