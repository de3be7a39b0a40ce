import { Group, groupName, parseObject, providerMark, quote } from '@postern/api';

export const DEDICATED_ADMINS = 'dedicated-admins';

const GENERATED = 'oauth.openshift.io/generated';
const SYNCED = 'synced';

export interface GroupClaim {
  provider: string;
  user: string;
  groups: readonly string[];
}

export interface GroupChanges {
  put: Group[];
  remove: Group[];
  /** Why some of the claim was not honoured. */
  skipped: string[];
}

/** The providers whose claims decide who is in the Group. */
export function managersOf({ metadata: { annotations = {} } }: Group): string[] {
  const prefix = providerMark('');
  return Object.entries(annotations).flatMap(([key, value]) =>
    key.startsWith(prefix) && value === SYNCED ? key.slice(prefix.length) : [],
  );
}

/** Brings a user's memberships in step with a claim, in the Groups that the provider manages and no others. */
export function syncGroups(
  claim: GroupClaim,
  memberships: readonly Group[],
  groupNamed: (name: string) => Group | undefined,
): GroupChanges {
  const { provider, user } = claim;
  const claimed = new Set(claim.groups);
  const changes: GroupChanges = { put: [], remove: [], skipped: [] };

  for (const name of claimed) {
    const problem = groupName(name);
    const group = problem ? undefined : (groupNamed(name) ?? generate(name, provider));
    if (problem) changes.skipped.push(`${quote(name)} cannot be a group name: it ${problem}`);
    else if (!group || !managersOf(group).includes(provider)) {
      changes.skipped.push(`group ${quote(name)} lacks the annotation ${providerMark(provider)}=${SYNCED}`);
    } else if (!group.users.includes(user)) changes.put.push({ ...group, users: [...group.users, user] });
  }

  for (const group of memberships) {
    if (claimed.has(group.metadata.name) || !managersOf(group).includes(provider)) continue;
    const left = { ...group, users: group.users.filter((member) => member !== user) };
    if (isAbandoned(left)) changes.remove.push(group);
    else changes.put.push(left);
  }
  return changes;
}

function generate(name: string, provider: string): Group | undefined {
  // Its binding outlives the Group, so even a deleted one is not an issuer's to make.
  if (name === DEDICATED_ADMINS) return undefined;
  const annotations = { [GENERATED]: 'true', [providerMark(provider)]: SYNCED };
  return parseObject(Group, { metadata: { name, annotations } }).object;
}

function isAbandoned(group: Group): boolean {
  const generated = group.metadata.annotations?.[GENERATED] === 'true';
  return generated && group.users.length === 0 && managersOf(group).length === 1;
}
