import {
  Group,
  groupName,
  parseObject,
  providerSyncAnnotation,
  quote,
  managersOf,
  SYNCED,
  GROUPS,
} from '@postern/api';

const GENERATED = 'oauth.openshift.io/generated';

interface GroupClaim {
  provider: string;
  user: string;
  groups: readonly string[];
}

interface GroupChanges {
  put: Group[];
  remove: Group[];
  /** Why parts of the claim were skipped. */
  skipped: string[];
}

/** Syncs a user's memberships with a group claim, but only in the Groups that the provider manages. */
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
      changes.skipped.push(
        `group ${quote(name)} lacks the annotation ${providerSyncAnnotation(provider)}=${SYNCED}`,
      );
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
  // The binding remains after the Group is deleted, so an issuer must never create this Group.
  if (name === GROUPS.dedicatedAdmins) return undefined;
  const annotations = { [GENERATED]: 'true', [providerSyncAnnotation(provider)]: SYNCED };
  return parseObject(Group, { metadata: { name, annotations } }).object;
}

function isAbandoned(group: Group): boolean {
  const generated = group.metadata.annotations?.[GENERATED] === 'true';
  return generated && group.users.length === 0 && managersOf(group).length === 1;
}
