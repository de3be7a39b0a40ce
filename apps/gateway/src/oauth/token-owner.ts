import { BOOTSTRAP_SECRET, bootstrapUid, Secret, User, USERS } from '@postern/api';
import type { OAuthAccessToken, UserInfo } from '@postern/api';
import type { ObjectReader } from '@postern/event-store';

/** The UID of whoever has this user name now. */
export function uidOf(reader: ObjectReader, userName: string): string | undefined {
  return userName === USERS.bootstrap
    ? bootstrapUid(reader.get(Secret, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace))
    : reader.get(User, userName)?.metadata.uid;
}

/** A caller without a UID, by a certificate or by impersonation, is today's user of the name. */
export function ownsToken(reader: ObjectReader, { name, uid }: UserInfo, token: OAuthAccessToken): boolean {
  return token.userName === name && token.userUID === (uid || uidOf(reader, name));
}
