import { serviceAccountUserName } from '@postern/api';
import { ACCOUNT } from '@postern/clusters';
import { decodeJwt } from 'jose';
import { z } from 'zod';

const MINUTE_MS = 60_000;
/** A cluster cannot cap lifetimes below an hour, so a renewed token always has more left than this. */
const LEAST_LEFT_MS = 30 * MINUTE_MS;

const seconds = z.number().min(0).max(253_402_300_799);
const claims = z.object({
  sub: z.literal(serviceAccountUserName(ACCOUNT.namespace, ACCOUNT.name)),
  iat: seconds,
  exp: seconds,
  'kubernetes.io': z.object({
    secret: z.object({ name: z.string().regex(/^[a-z0-9.-]{1,253}$/), uid: z.string() }).optional(),
  }),
});

/** Times are in epoch milliseconds. */
export interface TokenClaims {
  issuedAt: number;
  expiresAt: number;
  /** Deleting this Secret revokes the token. */
  secret?: { name: string; uid: string };
}

/** `undefined` unless it is an expiring token of Postern's account. Only the cluster can verify it. */
export function claimsOf(token: string): TokenClaims | undefined {
  try {
    const { iat, exp, 'kubernetes.io': bound } = claims.parse(decodeJwt(token));
    return { issuedAt: iat * 1000, expiresAt: exp * 1000, secret: bound.secret };
  } catch {
    return undefined;
  }
}

/** After a third of the lifetime, which leaves the rest for an outage of Postern or of the cluster. */
export const renewalTime = ({ issuedAt, expiresAt }: TokenClaims) =>
  Math.min(issuedAt + (expiresAt - issuedAt) / 3, expiresAt - LEAST_LEFT_MS);
