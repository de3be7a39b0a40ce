import { DisabledUser, Group, Identity, type IdentityProvider, parseObject, quote, User } from '@postern/api';
import type { LoggedInUser } from '@postern/contracts';
import { groupsIn } from '@postern/decision-index';
import type { UnitOfWork } from '@postern/event-store';
import { syncGroups } from '../groups/claim-sync.js';
import { mapGroups } from '../groups/group-mapping.js';
import type { Profile } from '../providers/provider.js';
import { identityOf } from './identity-of.js';
import { link } from './links.js';
import { mapIdentity, type Mapping, type ErrorCode } from './mapping.js';

/** There is a limit because all Groups of one login change in one append. */
const MAX_CLAIMED_GROUPS = 2_000;
/** Each of these is compared with every pattern of `groupMapping`. */
const MAX_UNFILTERED_GROUPS = 20_000;

export class MappingError extends Error {
  constructor(
    readonly reason: ErrorCode | 'access_denied',
    message: string,
  ) {
    super(message);
  }
}

export interface AppliedMapping {
  identity: string;
  action: Exclude<Mapping['action'], 'refuse'>;
  user: LoggedInUser;
  /** Why parts of the group claim were skipped. */
  skipped: string[];
}

/** Writes everything that a login changes: the User, the Identity and the claimed Groups. */
export function applyMapping(uow: UnitOfWork, provider: IdentityProvider, profile: Profile): AppliedMapping {
  const identity = identityOf(provider.name, profile);
  const stored = uow.get(Identity, identity.metadata.name);
  const { preferredUsername, groups } = profile;
  const login = { method: provider.mappingMethod, identity, stored, preferredUsername };
  const mapping = mapIdentity(login, (name) => uow.get(User, name));
  if (mapping.action === 'refuse') throw new MappingError(mapping.refusal, mapping.message);

  const found =
    mapping.action === 'provision'
      ? parseObject(User, { metadata: { name: mapping.name } }).object
      : mapping.user;
  if (uow.get(DisabledUser, found.metadata.name))
    throw new MappingError('access_denied', `the user ${quote(found.metadata.name)} is disabled`);
  const { metadata } = mapping.action === 'use' ? found : link(uow, stored ?? identity, found).user;
  const user = { name: metadata.name, uid: metadata.uid ?? '' };
  const skipped = groups ? joinGroups(uow, provider, user.name, groups) : [];
  return { identity: identity.metadata.name, action: mapping.action, user, skipped };
}

/** Takes the provider's own names for the groups. Returns why some of them were skipped. */
export function joinGroups(
  uow: UnitOfWork,
  provider: IdentityProvider,
  user: string,
  claimed: readonly string[],
  { onlyLeave = false } = {},
): string[] {
  limitGroups(claimed, MAX_UNFILTERED_GROUPS);
  const mapped = mapGroups(provider, claimed);
  limitGroups(mapped, MAX_CLAIMED_GROUPS);
  const joined = new Set(groupsIn(uow)(user));
  const groups = onlyLeave ? mapped.filter((name) => joined.has(name)) : mapped;
  const memberships = [...joined].flatMap((name) => uow.get(Group, name) ?? []);
  const { put, remove, skipped } = syncGroups(
    { provider: provider.name, user, groups },
    memberships,
    (name) => uow.get(Group, name),
  );
  for (const group of put) uow.put(Group, group);
  for (const group of remove) uow.delete(Group, group);
  return skipped;
}

function limitGroups({ length }: readonly string[], max: number): void {
  if (length <= max) return;
  const message = `the identity provider names ${length} groups, and at most ${max} are allowed`;
  throw new MappingError('access_denied', message);
}
