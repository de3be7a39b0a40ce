// Finds the users and groups that a write lets someone new act as.
import { GROUPS, type Group, type Identity, type User, mayAddMembers, hasNewEntries } from '@postern/api';
import type { Claimable } from './claimable-names.js';
import type { Subject } from './escalation-check.js';

type GroupsOf = (user: string) => readonly string[];

/** Whoever logs in as a user is also in the user's groups. */
export function subjectsOf(user: string, groupsOf: GroupsOf): Subject[] {
  const groups = groupsOf(user).map((name): Subject => ({ kind: 'Group', name }));
  return [{ kind: 'User', name: user }, ...groups];
}

/** Stands for every subject: a caller who could create this group's bindings could create anyone's. */
const ANYONE: Subject = { kind: 'Group', name: GROUPS.clusterAdmins };

/** After an Identity or its User is deleted, its next login is mapped like a first login. */
export function grantedByFirstLogin(claimable: Claimable, groupsOf: GroupsOf): Subject[] {
  return claimable === 'anyone' ? [ANYONE] : claimable.flatMap((name) => subjectsOf(name, groupsOf));
}

export function grantedByGroup(group: Group, previous: Group | undefined): Subject[] {
  return mayAddMembers(group, previous) ? [{ kind: 'Group', name: group.metadata.name }] : [];
}

/** Removing a User's last identity also grants it: the next login of that name, from any provider, claims it. */
export function grantedByUser(user: User, previous: User | undefined, groupsOf: GroupsOf): Subject[] {
  const becomesFree = user.identities.length === 0 && !!previous?.identities.length;
  const isGranted = hasNewEntries(user.identities, previous?.identities) || becomesFree;
  return isGranted ? subjectsOf(user.metadata.name, groupsOf) : [];
}

export function grantedByIdentity(
  { user: { name, uid } }: Identity,
  previous: Identity | undefined,
  groupsOf: GroupsOf,
): Subject[] {
  const isNew = name !== previous?.user.name || uid !== previous?.user.uid;
  return name && isNew ? subjectsOf(name, groupsOf) : [];
}
