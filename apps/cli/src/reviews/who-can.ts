import { type AccessPath, GROUPS, parseServiceAccountUserName, WhoCanReview } from '@postern/api';
import { type ApiClient, connect } from '../client/api-client.js';
import { parseTime } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { printTable } from '../terminal/table.js';
import { note, printJson, warn } from '../terminal/print.js';
import { actionOf, type ActionOptions, type ActionArguments } from './action.js';
import { type ClusterOptions, reviewOn } from './cluster.js';
import { abbreviate, projectOfBinding, qualified, shortTime } from './format.js';

export interface WhoCanOptions extends ClientOptions, ActionOptions, ClusterOptions {
  at?: string;
  system?: boolean;
}

type Status = NonNullable<WhoCanReview['status']>;

const HIDDEN = '<hidden>';
const EVERYONE: readonly string[] = [
  GROUPS.authenticated,
  GROUPS.authenticatedOAuth,
  GROUPS.unauthenticated,
  GROUPS.serviceAccounts,
];
const MAX_SYSTEM_NAMES = 3;

export async function whoCan(args: ActionArguments, options: WhoCanOptions): Promise<true> {
  const api = await connect(options);
  const at = options.at === undefined ? undefined : parseTime('--at', options.at);
  const spec = {
    ...actionOf(args, options, api.connection.namespace),
    at,
    allProjects: options.allNamespaces,
  };
  const review = await reviewOn(api, WhoCanReview, spec, options);
  const { status } = review;
  if (spec.allProjects && !review.spec.allProjects)
    warn("this server is too old to list the projects' own grants, so only the cluster-wide ones follow");
  await addFurtherPages(api, review.spec, status);

  const { grants, onClusters = [], truncated, incomplete } = status;
  if (options.output === 'json') printJson(review);
  else printGrants([...grants, ...onClusters], options);
  if (options.output !== 'json' || status.partial) status.notes?.forEach(note);
  if (incomplete) note('This answer is incomplete: too many users and groups are bound to list them all.');
  else if (truncated)
    note('There are more bindings than these. status.users and status.groups in -o json name everyone.');
  return true;
}

async function addFurtherPages(api: ApiClient, spec: WhoCanReview['spec'], status: Status): Promise<void> {
  if (!status.continue) return;
  const [users, groups, notes] = [new Set(status.users), new Set(status.groups), new Set(status.notes)];
  while (status.continue) {
    const { spec: answered, status: page }: { spec: typeof spec; status: Status } = await api.review(
      WhoCanReview,
      {
        ...spec,
        continue: status.continue,
      },
    );
    if (!answered.allProjects)
      throw new CommandError('an older replica answered, which cannot list all projects; try again');
    for (const user of page.users) users.add(user);
    for (const group of page.groups) groups.add(group);
    for (const text of page.notes ?? []) notes.add(text);
    status.grants.push(...page.grants);
    if (page.onClusters) (status.onClusters ??= []).push(...page.onClusters);
    status.truncated ??= page.truncated;
    status.incomplete ??= page.incomplete;
    status.continue = page.continue;
  }
  status.users = [...users].sort();
  status.groups = [...groups].sort();
  if (notes.size > 0) status.notes = [...notes];
}

/** For a role holders' group, the member and the binding that makes them one. */
const holderOf = (path: AccessPath) => path.through ?? path;

/** A default grant to everyone is no system row, because it changes the answer for every person. */
const isSystem = (path: AccessPath) =>
  !!path.default && !!holderOf(path).default && !EVERYONE.includes(holderOf(path).subject?.name ?? '');

/** People, their groups, accounts, and then the system's names. */
function rankOf(path: AccessPath): number {
  const { kind = '', name = '' } = holderOf(path).subject ?? {};
  if (kind === 'ServiceAccount' || parseServiceAccountUserName(name)) return isSystem(path) ? 4 : 2;
  if (name.startsWith('system:') && !EVERYONE.includes(name)) return 3;
  return kind === 'User' ? 0 : 1;
}

const nameOf = (path: AccessPath) => qualified(holderOf(path).subject ?? { name: HIDDEN });

const peopleFirst = (a: AccessPath, b: AccessPath) =>
  rankOf(a) - rankOf(b) || nameOf(a).localeCompare(nameOf(b));

/** The last column appears only if a binding names clusters. */
function printGrants(all: readonly AccessPath[], { system, allNamespaces }: WhoCanOptions): void {
  const sorted = all.toSorted(peopleFirst);
  const paths = system ? sorted : sorted.filter((path) => !isSystem(path));
  const headings = [
    'KIND',
    'NAME',
    ...(allNamespaces ? ['PROJECT'] : []),
    'ROLE',
    'BINDING',
    'GRANTED BY',
    'EXPIRES',
  ];
  const places = paths.map(
    ({ binding, through }) => (through?.binding.clusters ?? binding.clusters)?.join(',') ?? '',
  );
  if (places.some(Boolean)) headings.push('ROLE ONLY ON');
  printTable(
    headings,
    paths.map((path, index) => [...rowOf(path, allNamespaces), places[index] ?? '']),
  );
  const omitted = system ? [] : sorted.filter(isSystem);
  if (omitted.length === 0) return;
  const names = abbreviate([...new Set(omitted.map(nameOf))], MAX_SYSTEM_NAMES);
  note(`Postern's default bindings also allow this to ${names}. --system lists them.`);
}

function rowOf(path: AccessPath, withProject: boolean | undefined): string[] {
  const { subject, binding: membership } = holderOf(path);
  return [
    subject?.kind ?? '',
    nameOf(path) + (path.disabled ? ' (disabled)' : ''),
    ...(withProject ? [projectOfBinding(path.binding)] : []),
    path.role?.name ?? HIDDEN,
    `${membership.kind}/${membership.name ?? HIDDEN}`,
    membership.subjectAddedBy ?? membership.createdBy ?? '',
    endOf([path.binding, membership]),
  ];
}

function endOf(bindings: readonly AccessPath['binding'][]): string {
  const { revokedAt, revokedBy = '' } = bindings.find((binding) => binding.revokedAt) ?? {};
  if (revokedAt) return `revoked ${shortTime(revokedAt)} by ${revokedBy}`;
  return bindings.flatMap(({ expiresAt }) => (expiresAt ? shortTime(expiresAt) : [])).sort()[0] ?? '';
}
