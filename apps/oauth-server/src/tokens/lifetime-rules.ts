import { forbidden, OAuthAccessToken, timestamp, type ApiObject, type Kind } from '@postern/api';
import { NEVER } from '@postern/rbac';
import type { Write } from '@postern/resources';

/**
 * A token that is made directly acts as any user, so it must not outlast its maker's right to make it.
 * A code would be exchanged for a token of the usual lifetime. An update cannot change either one's lifetime.
 */
export function requireNoLongerThanRight(
  kind: Kind,
  { context, object, previous }: Write<ApiObject & { expiresIn?: number }>,
  now: number,
): void {
  const until = context.authorization?.expiresAt ?? NEVER;
  if (previous || until === NEVER) return;
  if (kind === OAuthAccessToken && object.expiresIn && now + object.expiresIn * 1000 <= until) return;
  const why = `your right to create it expires at ${timestamp(until)}, and the token must expire no later`;
  throw forbidden(kind, object.metadata.name, why);
}
