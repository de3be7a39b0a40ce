import { GROUPS, parseServiceAccountUserName, serviceAccountGroups, USERS } from '@postern/api';
import type { AccessExplanation, Membership } from '@postern/api';
import type { User } from '@postern/rbac';

/** The groups that follow from a user's name, taking a person to have logged in through OAuth. */
export function virtualGroupsOf(user: string): string[] {
  const account = parseServiceAccountUserName(user);
  if (account) return [...serviceAccountGroups(account.namespace), GROUPS.authenticated];
  if (user === USERS.anonymous) return [GROUPS.unauthenticated];
  if (user === USERS.bootstrap) return [GROUPS.clusterAdmins, GROUPS.authenticated];
  if (user.startsWith('system:')) return [GROUPS.authenticated];
  return [GROUPS.authenticatedOAuth, GROUPS.authenticated];
}

interface StoredGroups {
  atTime: readonly string[];
  today: readonly string[];
}

/** The groups of the request, with the stored ones as they were. Only an OAuth token brings stored groups. */
function groupsOfCaller({ groups }: User, { atTime, today }: StoredGroups): readonly string[] {
  if (!groups.includes(GROUPS.authenticatedOAuth)) return groups;
  const [then, now] = [new Set(atTime), new Set(today)];
  const kept = groups.filter((group) => then.has(group) || !now.has(group));
  return [...atTime.filter((group) => !now.has(group)), ...kept];
}

/** The user that an explanation is about, and where each of their groups comes from. */
export function subjectOf(
  caller: User,
  { user: named, groups: given, extra }: AccessExplanation['spec'],
  stored: StoredGroups,
): { user: User; memberships: Membership[] } {
  const isCaller = !named && !given;
  const name = isCaller ? caller.name : (named ?? '');
  const virtual = name ? virtualGroupsOf(name) : [];
  const groups = [
    ...new Set(isCaller ? groupsOfCaller(caller, stored) : [...stored.atTime, ...virtual, ...(given ?? [])]),
  ];
  const [givenGroups, storedGroups] = [new Set(given), new Set(stored.atTime)];
  const sourceOf = (group: string): Membership['source'] => {
    if (givenGroups.has(group)) return 'Given';
    if (storedGroups.has(group)) return 'Stored';
    return virtual.includes(group) ? 'Virtual' : 'Given';
  };
  return {
    user: { name, groups, extra: isCaller ? caller.extra : extra },
    memberships: groups.map((group) => ({ name: group, source: sourceOf(group) })),
  };
}
