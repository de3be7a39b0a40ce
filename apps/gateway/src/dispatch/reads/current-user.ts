import { typeMetaOf, User, type UserInfo } from '@postern/api';
import type { Snapshot } from '@postern/event-store';

/** `users/~`. A caller with no stored User, such as a service account, gets a synthetic one. */
export async function currentUser(snapshot: Snapshot, { name, uid, groups }: UserInfo): Promise<User> {
  const stored = (await snapshot.get(User, name)) ?? {
    ...typeMetaOf(User),
    metadata: { name, uid },
    identities: [],
  };
  return { ...stored, groups: groups.toSorted() };
}
