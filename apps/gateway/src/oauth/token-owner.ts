import { BOOTSTRAP_SECRET, bootstrapUid, Secret, User, USERS, type UserInfo } from '@postern/api';
import type { EventStore, ObjectReader } from '@postern/event-store';

/** The UID of whoever has this user name now. */
export function uidOf(reader: ObjectReader, userName: string): string | undefined {
  return userName === USERS.bootstrap
    ? bootstrapUid(reader.get(Secret, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace))
    : reader.get(User, userName)?.metadata.uid;
}

/**
 * The fields that a caller's own tokens have.
 * A caller without a UID, by a certificate or by impersonation, is today's user of the name.
 */
export async function tokensOf(store: EventStore, { name, uid }: UserInfo) {
  const userUID = uid || (await store.read((reader) => uidOf(reader, name)));
  // No token has an empty UID.
  return { userName: name, userUID: userUID ?? '' };
}
