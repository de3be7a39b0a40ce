// The subjects as which a write lets someone new act.
import { GROUPS, type Group, type Identity, type User } from '@postern/api';
import { managersOf } from '../groups/claim-sync.js';
import type { Claimable } from './claimable-names.js';
import type { Subject } from './conferring.js';

type GroupsOf = (user: string) => readonly string[];

function gains(now: readonly string[], before: readonly string[] = []): boolean {
  const known = new Set(before);
  return now.some((each) => !known.has(each));
}

/** Whoever logs in as a user is also in the user's groups. */
export function subjectsOf(user: string, groupsOf: GroupsOf): Subject[] {
  const groups = groupsOf(user).map((name): Subject => ({ kind: 'Group', name }));
  return [{ kind: 'User', name: user }, ...groups];
}

/** Whoever could create the bindings of this group could create anyone's. */
const ANYONE: Subject = { kind: 'Group', name: GROUPS.clusterAdmins };

/** An Identity that is deleted, or whose User is, logs in as if for the first time. */
export function conferredByFirstLogin(claimable: Claimable, groupsOf: GroupsOf): Subject[] {
  return claimable === 'anyone' ? [ANYONE] : claimable.flatMap((name) => subjectsOf(name, groupsOf));
}

/** Marking a Group for a provider lets that provider add members, and unmarking it keeps those whom it would remove. */
export function conferredByGroup(group: Group, previous: Group | undefined): Subject[] {
  const [managers, former] = [managersOf(group), previous ? managersOf(previous) : []];
  const opens =
    gains(group.users, previous?.users) ||
    gains(managers, former) ||
    (group.users.length > 0 && gains(former, managers));
  return opens ? [{ kind: 'Group', name: group.metadata.name }] : [];
}

/** Taking a User's last identity counts too: the next login of that name, from any provider, then claims it. */
export function conferredByUser(user: User, previous: User | undefined, groupsOf: GroupsOf): Subject[] {
  const becomesFree = user.identities.length === 0 && !!previous?.identities.length;
  const opens = gains(user.identities, previous?.identities) || becomesFree;
  return opens ? subjectsOf(user.metadata.name, groupsOf) : [];
}

export function conferredByIdentity(
  { user: { name, uid } }: Identity,
  previous: Identity | undefined,
  groupsOf: GroupsOf,
): Subject[] {
  const isNew = name !== previous?.user.name || uid !== previous?.user.uid;
  return name && isNew ? subjectsOf(name, groupsOf) : [];
}
