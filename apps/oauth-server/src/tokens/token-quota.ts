import { OAuthAccessToken } from '@postern/api';
import { indexOn, type Change } from '@postern/event-store';
import type { Quotas } from '@postern/resources';

const TOKENS_BY_USER = indexOn(OAuthAccessToken, ({ userName, userUID }) => [`${userName}/${userUID}`]);

/** Call it before a token is stored. Those of an earlier user of the same name do not count. */
export function requireRoomForToken(
  change: Change,
  quotas: Quotas,
  user: { name: string; uid: string },
  warn?: (text: string) => void,
): void {
  const holder = { index: TOKENS_BY_USER, key: `${user.name}/${user.uid}`, name: user.name };
  quotas.requireRoom(change, 'tokensPerUser', holder, warn);
}
