import { ChangeHistory, type Difference, isJsonObject, type RecordedChange, User } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { type ApiClient, connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { note, printJson } from '../terminal/print.js';
import { formatTree, type Tree } from '../terminal/tree.js';
import { parseTarget } from './action.js';
import { qualified, shortTime } from './format.js';

interface HistoryOptions extends ClientOptions {
  limit: string;
  system?: boolean;
}

const PAGE = 500;
const EXPECTED_SYSTEM_CHANGES = 30;
const MAX_VALUE_LENGTH = 200;

export async function history(
  resource: string | undefined,
  name: string | undefined,
  options: HistoryOptions,
): Promise<true> {
  if (!/^\d{1,9}$/.test(options.limit))
    throw new CommandError(`--limit must be a number, not "${options.limit}"`);
  const api = await connect(options);
  const project = api.connection.namespace;
  const object = resource === undefined ? undefined : objectOf(resource, name, project);
  const isText = options.output !== 'json';
  const related = (isText && object?.resource === User.plural) || undefined;
  const hidesSystem = isText && !object && !options.system;
  const spec = object ? { object, related } : { project };
  const { review, hidden } = await fetchHistory(api, spec, Number(options.limit) || Infinity, hidesSystem);
  const { changes, continue: more, notes = [] } = review.status;

  if (options.output === 'json') printJson(review);
  else
    for (const change of changes) console.log(formatTree(changeTree(resource ? change : inTimeline(change))));
  if (changes.length === 0) note('No changes found.');
  if (hidden > 0)
    note(`Not shown: ${hidden} automatic ${hidden === 1 ? 'change' : 'changes'}. Add --system to see them.`);
  for (const text of notes) note(`Note: ${text}`);
  if (more) note('There are older changes: raise --limit.');
  return true;
}

function objectOf(text: string, separateName: string | undefined, project: string) {
  const { kind, group, resource, name } = parseTarget(text, separateName);
  if (!kind) throw new CommandError(`the server has no resource type "${resource}"`);
  if (name === undefined) throw new CommandError(`name one object, as in ${text}/<name>`);
  return { group, resource, name, namespace: kind.namespaced ? project : undefined };
}

/** Fetches and joins pages up to the limit. A change that is hidden does not count towards that. */
async function fetchHistory(api: ApiClient, spec: object, limit: number, hidesSystem: boolean) {
  const changes: RecordedChange[] = [];
  let hidden = 0;
  let next: string | undefined;
  while (true) {
    const wanted = limit - changes.length + (hidesSystem ? EXPECTED_SYSTEM_CHANGES : 0);
    const page = await api.review(ChangeHistory, { ...spec, limit: Math.min(wanted, PAGE), continue: next });
    next = page.status.continue;
    for (const change of page.status.changes) {
      if (hidesSystem && change.system) hidden++;
      else if (changes.length < limit) changes.push(change);
      else {
        next = change.resourceVersion;
        break;
      }
    }
    if (!next || changes.length >= limit)
      return { review: { ...page, spec, status: { ...page.status, changes, continue: next } }, hidden };
  }
}

/** Hides the fields of objects that Postern creates itself, such as secrets, so that people's changes stand out. */
export function inTimeline(change: RecordedChange): RecordedChange {
  const isRoutine = change.change === 'created' && change.actor.startsWith(systemOrigin('').actor.name);
  return isRoutine ? { ...change, differences: [], truncated: false } : change;
}

export function changeTree({
  time,
  type,
  actor,
  impersonator,
  deletedOwner,
  object,
  differences,
  truncated,
}: RecordedChange): Tree {
  const who = impersonator ? `${impersonator} as ${actor}` : actor;
  const why = deletedOwner ? `, who deleted its owner ${deletedOwner}` : '';
  const lines = [...differences.flatMap(linesOf), ...(truncated ? ['and more, too large to list'] : [])];
  return {
    label: `${shortTime(time)}  ${object.kind} ${qualified(object)} ${type.slice(type.indexOf('.') + 1)} by ${who}${why}`,
    children: lines.map((label) => ({ label })),
  };
}

function linesOf({ path, before, after }: Difference): string[] {
  return [
    ...(before === undefined ? [] : [`- ${path}: ${formatValue(before)}`]),
    ...(after === undefined ? [] : [`+ ${path}: ${formatValue(after)}`]),
  ];
}

function formatValue(value: unknown): string {
  const text = textOf(value);
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH).toWellFormed()}…` : text;
}

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const { kind, name, namespace } = isJsonObject(value) ? value : {};
  if (typeof kind !== 'string' || typeof name !== 'string') return JSON.stringify(value);
  return `${kind} ${qualified({ name, namespace: typeof namespace === 'string' ? namespace : undefined })}`;
}
