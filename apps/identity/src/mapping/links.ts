import { Identity, User } from '@postern/api';
import type { Change } from '@postern/event-store';
import { withIdentity, withoutIdentity, withUser } from './mapping.js';

export interface Link {
  identity: Identity;
  user: User;
}

/** Writes both sides. Either may be new. */
export function link(change: Change, identity: Identity, user: User): Link {
  const stored = change.put(User, withIdentity(user, identity));
  return { user: stored, identity: change.put(Identity, withUser(identity, stored), 'identity.mapped') };
}

export function unlink(change: Change, { identity, user }: Link): void {
  change.put(User, withoutIdentity(user, identity));
  change.put(Identity, { ...identity, user: {} }, 'identity.unmapped');
}
