import { apiVersionOf, User, type UserInfo } from '@postern/api';
import type { Snapshot } from '@postern/event-store';

/** `users/~`. A caller with no stored User, such as an account, gets a made-up one. */
export async function currentUser(snapshot: Snapshot, { name, uid, groups }: UserInfo): Promise<User> {
  const stored = (await snapshot.get(User, name)) ?? {
    apiVersion: apiVersionOf(User),
    kind: User.kind,
    metadata: { name, uid },
    identities: [],
  };
  return { ...stored, groups: groups.toSorted() };
}
