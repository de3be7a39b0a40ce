import { type AccessSummary, GROUPS, type HeldRole } from '@postern/api';
import { describeSubject, projectOfBinding, shortTime } from '../reviews/format.js';
import type { Credential } from './credentials.js';

export type Summary = NonNullable<AccessSummary['status']>;
type Table = [headings: string[], rows: string[][]];

const SOURCES = { Stored: '', Virtual: '', Certificate: ' (certificate)', Credential: ' (your credential)' };
const EVERYONE: readonly string[] = [GROUPS.authenticated, GROUPS.authenticatedOAuth];
const MAX_REASON_SHOWN = 60;

/** `hint` follows the words for a subject that does not exist. */
export function headingOf({ subject, exists, disabled, groups }: Summary, hint: string): string[] {
  const named = groups
    .filter(({ source }) => source !== 'Virtual')
    .map(({ name, source }) => name + SOURCES[source]);
  const missing = subject.kind === 'User' ? 'has never logged in, or was deleted' : 'does not exist';
  return [
    describeSubject(subject) + (exists === false ? ` ${missing}${hint}` : ''),
    ...(disabled ? ['Disabled: none of the following works until the user is enabled.'] : []),
    ...(named.length > 0 ? [`Groups: ${named.join(', ')}`] : []),
  ];
}

function howHeld({ subject, through, membership }: HeldRole): string {
  const { name = '' } = through?.subject ?? subject ?? {};
  const group = EVERYONE.includes(name) ? 'as everyone' : `group ${name}${SOURCES[membership ?? 'Stored']}`;
  if (through) return `role ${through.role?.name ?? ''}${membership ? `, ${group}` : ''}`;
  return membership ? group : 'directly';
}

/** With whoever changed the terms since, or the row's expiry and reason would pass for the granter's. */
function grantedBy(grant: HeldRole): string {
  const { binding, default: isDefault } = grant.through ?? grant;
  const { approvedBy, subjectAddedBy, createdBy = '', changedBy } = binding;
  const actor = subjectAddedBy ?? createdBy;
  // An impersonator can take such a name.
  const name = isDefault && actor.startsWith('system:postern:') ? 'Postern' : actor;
  const granter = approvedBy ? `${approvedBy} (request)` : name;
  return changedBy && changedBy !== granter ? `${granter}, changed by ${changedBy}` : granter;
}

function clustersOf({ binding, through, appliesOn = [] }: HeldRole): string {
  const named = through?.binding.clusters ?? binding.clusters;
  return named ? `only ${named.join(',')}` : appliesOn.join(',');
}

function reasonOf({ binding, through }: HeldRole, isWide: boolean): string {
  const characters = Array.from((through?.binding ?? binding).reason ?? '');
  return isWide || characters.length <= MAX_REASON_SHOWN
    ? characters.join('')
    : `${characters.slice(0, MAX_REASON_SHOWN - 1).join('')}…`;
}

const placeOf = ({ binding }: HeldRole) => binding.namespace ?? (binding.inUserProjects ? ' ' : '');
const byPlaceAndRole = (a: HeldRole, b: HeldRole) =>
  placeOf(a).localeCompare(placeOf(b)) || (a.role?.name ?? '').localeCompare(b.role?.name ?? '');

/** The columns for clusters and reasons appear only if a row has any. */
export function roleTable({ grants }: Summary, isWide: boolean): Table {
  const columns: [heading: string, cell: (grant: HeldRole) => string, isShown?: boolean][] = [
    ['PROJECT', ({ binding }) => projectOfBinding(binding)],
    [
      'ROLE',
      ({ role, missingRole }) =>
        `${role?.kind === 'Role' ? 'Role/' : ''}${role?.name ?? ''}${missingRole ? ' (missing)' : ''}`,
    ],
    ['HELD', howHeld],
    ['CLUSTERS', clustersOf, grants.some(clustersOf)],
    ['BINDING', ({ binding, through }) => (through?.binding ?? binding).name ?? '', isWide],
    ['GRANTED BY', grantedBy],
    ['UNTIL', ({ until }) => (until ? shortTime(until) : 'no expiry')],
    ['LAST USED', ({ lastUsedAt }) => (lastUsedAt ? shortTime(lastUsedAt) : 'not recorded'), isWide],
    ['REASON', (grant) => reasonOf(grant, isWide), grants.some((grant) => reasonOf(grant, false))],
  ];
  const shown = columns.filter(([, , isShown = true]) => isShown);
  return [
    shown.map(([heading]) => heading),
    grants.toSorted(byPlaceAndRole).map((grant) => shown.map(([, cell]) => cell(grant))),
  ];
}

export const credentialTable = (credentials: readonly Credential[]): Table => [
  ['CREDENTIAL', 'NAME', 'EXPIRES', 'DETAILS'],
  credentials.map(({ type, name, details, expiresAt }) => [
    type,
    name,
    expiresAt ? shortTime(expiresAt) : 'never',
    details,
  ]),
];
