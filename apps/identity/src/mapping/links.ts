import { Identity, User } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { withIdentity, withoutIdentity } from './mapping.js';

export interface Link {
  identity: Identity;
  user: User;
}

/** Links an Identity and a User to each other. Either may be new. */
export function link(uow: UnitOfWork, identity: Identity, user: User): Link {
  const stored = uow.put(User, withIdentity(user, identity));
  const mapped = { ...identity, user: { name: stored.metadata.name, uid: stored.metadata.uid } };
  return { user: stored, identity: uow.put(Identity, mapped, 'identity.mapped') };
}

export function unlink(uow: UnitOfWork, { identity, user }: Link): void {
  uow.put(User, withoutIdentity(user, identity));
  uow.put(Identity, { ...identity, user: {} }, 'identity.unmapped');
}
