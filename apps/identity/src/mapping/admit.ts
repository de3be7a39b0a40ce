import { Group, Identity, type IdentityProvider, parseObject, User } from '@postern/api';
import type { LoggedInUser } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import { syncGroups } from '../groups/claim-sync.js';
import { groupsIn } from '../groups/memberships.js';
import type { Person } from '../providers/provider.js';
import { identityOf } from './identity-of.js';
import { link } from './links.js';
import { map, type Mapping, type Refusal } from './mapping.js';

/** One login's Groups change in one append. */
const MAX_CLAIMED_GROUPS = 2_000;

export class MappingRefused extends Error {
  constructor(
    readonly reason: Refusal | 'access_denied',
    message: string,
  ) {
    super(message);
  }
}

export interface Admitted {
  identity: string;
  action: Exclude<Mapping['action'], 'refuse'>;
  user: LoggedInUser;
  /** Why some of the group claim was not honoured. */
  skipped: string[];
}

/** All that a login changes: the User, the Identity and the claimed Groups. */
export function admit(change: Change, provider: IdentityProvider, person: Person): Admitted {
  const identity = identityOf(provider.name, person);
  const stored = change.get(Identity, identity.metadata.name);
  const login = {
    method: provider.mappingMethod,
    identity,
    stored,
    preferredUsername: person.preferredUsername,
  };
  const mapping = map(login, (name) => change.get(User, name));
  if (mapping.action === 'refuse') throw new MappingRefused(mapping.refusal, mapping.message);

  const found =
    mapping.action === 'provision'
      ? parseObject(User, { metadata: { name: mapping.name } }).object
      : mapping.user;
  const { metadata } = mapping.action === 'use' ? found : link(change, stored ?? identity, found).user;
  const user = { name: metadata.name, uid: metadata.uid ?? '' };
  const skipped = person.groups ? joinGroups(change, provider.name, user.name, person.groups) : [];
  return { identity: identity.metadata.name, action: mapping.action, user, skipped };
}

function joinGroups(change: Change, provider: string, user: string, groups: readonly string[]): string[] {
  if (groups.length > MAX_CLAIMED_GROUPS) {
    const message = `the identity provider names ${groups.length} groups, and at most ${MAX_CLAIMED_GROUPS} are allowed`;
    throw new MappingRefused('access_denied', message);
  }
  const memberships = groupsIn(change)(user).flatMap((name) => change.get(Group, name) ?? []);
  const { put, remove, skipped } = syncGroups({ provider, user, groups }, memberships, (name) =>
    change.get(Group, name),
  );
  for (const group of put) change.put(Group, group);
  for (const group of remove) change.delete(Group, group);
  return skipped;
}
