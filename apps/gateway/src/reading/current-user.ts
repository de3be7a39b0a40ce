import { apiVersionOf, User, type UserInfo } from '@postern/api';
import type { ObjectReader } from '@postern/event-store';

/** `users/~`. A caller with no stored User, such as an account, gets a made-up one. */
export function currentUser(view: ObjectReader, { name, uid, groups }: UserInfo): User {
  const stored = view.get(User, name) ?? {
    apiVersion: apiVersionOf(User),
    kind: User.kind,
    metadata: { name, uid },
    identities: [],
  };
  return { ...stored, groups: groups.toSorted() };
}
