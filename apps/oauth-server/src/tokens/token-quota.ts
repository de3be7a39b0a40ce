import type { Change } from '@postern/event-store';
import type { Quotas } from '@postern/resources';
import { TOKENS } from '../storage.js';

/** Call it before a token is stored. Those of an earlier user of the same name do not count. */
export function requireRoomForToken(
  change: Change,
  quotas: Quotas,
  user: { name: string; uid: string },
  warn?: (text: string) => void,
): void {
  const holder = { query: TOKENS.where({ userName: user.name, userUID: user.uid }), name: user.name };
  quotas.requireRoom(change, 'tokensPerUser', holder, warn);
}
