import { BOOTSTRAP_SECRET, bootstrapUid, notFound, Secret, User, USERS } from '@postern/api';
import { OAuthAccessToken, UserOAuthAccessToken, type UserInfo } from '@postern/api';
import type { EventStore, ObjectReader } from '@postern/event-store';

/** The UID of whoever has this user name now. */
export function uidOf(reader: ObjectReader, userName: string): string | undefined {
  return userName === USERS.bootstrap
    ? bootstrapUid(reader.get(Secret, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace))
    : reader.get(User, userName)?.metadata.uid;
}

/**
 * The fields that a caller's own tokens have.
 * A caller without a UID, by a certificate or by impersonation, is the current user with that name.
 */
export async function tokenOwnerOf(store: EventStore, { name, uid }: UserInfo) {
  const userUID = uid || (await store.read((reader) => uidOf(reader, name)));
  // No token has an empty UID.
  return { userName: name, userUID: userUID ?? '' };
}

/** Throws a 404 unless the name is that of one of the user's own tokens. */
export async function requireOwnToken(store: EventStore, user: UserInfo, name = ''): Promise<void> {
  const token = await store.get(OAuthAccessToken, name);
  const { userName, userUID } = await tokenOwnerOf(store, user);
  if (token?.userName !== userName || token.userUID !== userUID) throw notFound(UserOAuthAccessToken, name);
}
