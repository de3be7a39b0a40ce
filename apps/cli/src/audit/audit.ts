import { AUDIT_TYPES, type AuditEntry, AuditSearch, User } from '@postern/api';
import { type ApiClient, connect } from '../client/api-client.js';
import { parseSince, parseTime } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { suggest, warnOfUnknownProject } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { shortTime } from '../reviews/format.js';
import { note, printJson } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';

interface AuditOptions extends ClientOptions {
  user?: string;
  since?: string;
  until?: string;
  type?: string[];
  limit: string;
}

const PAGE = 500;

export async function audit(options: AuditOptions): Promise<void> {
  if (!/^\d{1,9}$/.test(options.limit))
    throw new CommandError(`--limit must be a number, not "${options.limit}"`);
  const spec = specOf(options);
  const api = await connect(options);
  if (spec.project !== undefined) await warnOfUnknownProject(api, spec.project);
  const search = await fetchEntries(api, spec, Number(options.limit) || Infinity);
  const { entries, notes, continue: more } = search.status;

  if (options.output === 'json') printJson(search);
  else if (entries.length > 0) printEntries(entries, options.output === 'wide');
  if (entries.length === 0)
    note(`No entries found${(spec.user && (await suggest(api, User, spec.user))) || '.'}`);
  if (more) note('There may be older entries: raise --limit.');
  for (const text of notes) note(`Note: ${text}`);
}

/** The context's project is not a default: the search would then leave out logins without saying so. */
function specOf({ user, namespace, since, until, type }: AuditOptions) {
  const types = type?.flatMap((text) => text.split(',')).map((text) => text.trim());
  // The server reads an empty text as no condition, as when a script's variable is unset.
  for (const [flag, value] of Object.entries({ user, namespace }))
    if (value?.trim() === '') throw new CommandError(`--${flag} must not be empty`);
  const unknown = types?.find((text) => !(AUDIT_TYPES as readonly string[]).includes(text));
  if (unknown !== undefined)
    throw new CommandError(`--type must be one of ${AUDIT_TYPES.join(', ')}, not "${unknown}"`);
  return {
    user: user?.trim(),
    project: namespace,
    since: since === undefined ? undefined : parseSince(since),
    until: until === undefined ? undefined : parseTime('--until', until),
    types,
  };
}

/** Fetches and joins pages up to the limit. */
async function fetchEntries(api: ApiClient, spec: object, limit: number) {
  const entries: AuditEntry[] = [];
  const notes = new Set<string>();
  let next: string | undefined;
  while (true) {
    const { status, ...search } = await api.review(AuditSearch, {
      ...spec,
      limit: Math.min(limit - entries.length, PAGE),
      continue: next,
    });
    entries.push(...status.entries);
    for (const text of status.notes) notes.add(text);
    next = status.continue;
    if (!next || entries.length >= limit)
      return { ...search, spec, status: { ...status, entries, notes: [...notes] } };
  }
}

function describe({ type, action = '', cluster, code, summary }: AuditEntry): string {
  if (type === 'entries-lost') return 'could not be stored';
  const isUnanswered = type === 'cluster-write' && !summary && code === undefined;
  const result = isUnanswered ? ' (no response)' : code !== undefined && code >= 400 ? ` (${code})` : '';
  return `${summary ? 'more, only counted' : action}${cluster ? ` on ${cluster}` : ''}${result}`;
}

function printEntries(entries: readonly AuditEntry[], isWide: boolean): void {
  const more = isWide ? ['LAST TIME', 'ADDRESS', 'REQUEST', 'REASON'] : [];
  printTable(
    ['TIME', 'TYPE', 'USER', 'PROJECT', 'COUNT', 'ACTION', ...more],
    entries.map((entry) => {
      const { time, type, user = '<unknown>', impersonator, project = '', count, lastTime = time } = entry;
      const { address = '', requestId = '', reason = '' } = entry;
      return [
        ...[shortTime(time), type, impersonator ? `${impersonator} as ${user}` : user, project],
        ...[String(count), describe(entry)],
        ...(isWide ? [shortTime(lastTime), address, requestId, reason] : []),
      ];
    }),
  );
}
