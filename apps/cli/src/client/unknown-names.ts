// Points out a misspelt project or role. A suggestion is always a name that the caller may see.
import { ClusterRole, didYouMean, Group, type Kind, Project, Role, type RoleRef, User } from '@postern/api';
import { CommandError } from '../command-error.js';
import { warn } from '../terminal/print.js';
import type { ApiClient } from './api-client.js';
import { lookUp, visibleNames } from './optional-reads.js';

/** Such as `; did you mean "view"?`, or nothing. */
export async function suggest(api: ApiClient, kind: Kind, name: string, namespace?: string): Promise<string> {
  const names = await visibleNames(api, kind, namespace);
  return names.includes(name) ? '' : didYouMean(name, names);
}

/** Like `suggest`, but also notices a group that was given as a user. The command must have the flag --group. */
export async function suggestSubject(api: ApiClient, kind: Kind, name: string, namespace?: string) {
  const isGroup = kind === User && typeof (await lookUp(api, Group, name)) !== 'string';
  return isGroup ? '; for the group of that name, use --group' : suggest(api, kind, name, namespace);
}

async function doubtAboutProject(api: ApiClient, name: string) {
  const found = await lookUp(api, Project, name);
  if (typeof found !== 'string') return undefined;
  const hint = await suggest(api, Project, name);
  const isMissing = found === 'missing';
  // One may well ask about a project that one cannot see.
  if (!isMissing && !hint) return undefined;
  return {
    isMissing,
    hint,
    message: `${isMissing ? 'there is' : 'you can see'} no project "${name}"${hint}`,
  };
}

/** For a question, which has an answer even about a project that does not exist. */
export async function warnOfUnknownProject(
  api: ApiClient,
  name = api.connection.namespace,
  { onlyIfSimilar = false } = {},
): Promise<void> {
  const doubt = await doubtAboutProject(api, name);
  if (doubt && (doubt.hint || !onlyIfSimilar)) warn(doubt.message);
}

/** Throws if the project does not exist. If the caller cannot tell, it only warns of a similar name. */
export async function requireProject(api: ApiClient, name = api.connection.namespace): Promise<void> {
  const doubt = await doubtAboutProject(api, name);
  if (doubt?.isMissing) throw new CommandError(doubt.message);
  if (doubt) warn(doubt.message);
}

/**
 * Throws if the caller can tell that the role does not exist. The command must have the flag --local-role.
 * `lastUser` is the last argument, where someone may have put the role.
 */
export async function requireRole(
  api: ApiClient,
  { kind, name }: Omit<RoleRef, 'apiGroup'>,
  lastUser?: string,
): Promise<void> {
  const isLocal = kind === 'Role';
  const [wanted, other]: [Kind, Kind] = isLocal ? [Role, ClusterRole] : [ClusterRole, Role];
  if ((await lookUp(api, wanted, name)) !== 'missing') return;
  const flag = isLocal
    ? 'for a cluster role, leave out --local-role'
    : 'for a Role of the project, add --local-role';
  const isOther = typeof (await lookUp(api, other, name)) !== 'string';
  const isSwapped = lastUser && typeof (await lookUp(api, wanted, lastUser)) !== 'string';
  const order = isSwapped && `; put the role "${lastUser}" before the users`;
  const hint = (!isOther && ((await suggest(api, wanted, name)) || order)) || `; ${flag}`;
  const what = isLocal ? `Role "${name}" in project "${api.connection.namespace}"` : `cluster role "${name}"`;
  throw new CommandError(`there is no ${what}${hint}`);
}
