import { AccessSummary, Group, serviceAccountUserName, type SubjectReference, User } from '@postern/api';
import { type ApiClient, connect, isApiError } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { suggestSubject, warnOfUnknownProject } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { parseAccount } from '../grants/role-request.js';
import { note, print, printJson, printLines } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';
import { credentialsOf } from './credentials.js';
import { credentialTable, headingOf, roleTable, type Summary } from './format.js';

interface AccessOptions extends ClientOptions {
  group?: string;
  serviceaccount?: string;
  system?: boolean;
}

function specOf(user: string | undefined, options: AccessOptions, current: string) {
  const { group, serviceaccount, system, namespace } = options;
  if (user !== undefined && (group ?? serviceaccount) !== undefined)
    throw new CommandError('name only one of a user, a --group and a --serviceaccount');
  // The server would read an empty name as none, and answer about the caller.
  if ([user, group, serviceaccount].some((name) => name?.trim() === ''))
    throw new CommandError('the name is empty');
  const account = serviceaccount === undefined ? undefined : parseAccount(serviceaccount, current);
  return {
    user: account ? serviceAccountUserName(account.namespace, account.name) : user,
    group,
    project: namespace,
    system,
  };
}

/** All pages as one answer. */
async function readSummary(api: ApiClient, spec: object) {
  const summary = await api.review(AccessSummary, spec).catch((error: unknown) => {
    throw isApiError(error, 404)
      ? new CommandError('this server is too old to list what someone holds')
      : error;
  });
  const { status } = summary;
  while (status.continue) {
    const page = (await api.review(AccessSummary, { ...spec, continue: status.continue })).status;
    status.grants.push(...page.grants);
    if (page.notes) status.notes = [...new Set([...(status.notes ?? []), ...page.notes])];
    status.partial ??= page.partial;
    status.continue = page.continue;
  }
  return summary;
}

const similarTo = (api: ApiClient, { kind, name }: SubjectReference) =>
  kind === 'ServiceAccount' ? '' : suggestSubject(api, kind === 'User' ? User : Group, name);

export async function access(user: string | undefined, options: AccessOptions): Promise<void> {
  const api = await connect(options);
  const spec = specOf(user, options, api.connection.namespace);
  if (spec.project) await warnOfUnknownProject(api, spec.project);
  const summary = await readSummary(api, spec);
  const { status } = summary;
  const credentials = await credentialsOf(api, status.subject, Date.now());
  if (options.output === 'json') {
    printJson({ ...summary, credentials });
    return;
  }

  headingOf(status, status.exists === false ? await similarTo(api, status.subject) : '').forEach(print);
  print('');
  printRoles(status, options);
  if (credentials.items.length > 0) {
    print('');
    printTable(...credentialTable(credentials.items));
  } else if (credentials.searched.length > 0)
    printLines(
      `\nNo ${new Intl.ListFormat('en', { type: 'disjunction' }).format(credentials.searched)} on record.`,
    );
  [...(status.notes ?? []), ...credentials.notes].forEach(note);
}

function printRoles(status: Summary, { namespace, system, output }: AccessOptions): void {
  if (status.grants.length > 0) {
    printTable(...roleTable(status, output === 'wide'));
    return;
  }
  const where = namespace ? ` in project "${namespace}"` : '';
  const beyond = system || status.subject.kind === 'Group' ? '' : ' beyond those that everyone has';
  print(`No roles${where}${status.partial ? ' that you may see' : beyond}.`);
}
