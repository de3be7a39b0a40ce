import type { Claims } from './claims.js';

/** Spellings that a person or a mail server would take for one address. */
const fold = (address: string) => address.normalize('NFKC').trim().toLowerCase();

/** Nothing where the claim is absent. Some issuers send it as a string. */
function isVerified({ email_verified: flag }: Claims): boolean | undefined {
  if (flag === undefined || flag === null) return undefined;
  return flag === true || (typeof flag === 'string' && fold(flag) === 'true');
}

/**
 * Tells whether a value is an address that the ID token or UserInfo calls unverified.
 * They are read apart, since merging them would let one's `email_verified` speak for the other's address.
 */
export function unverifiedIn(
  sources: readonly Claims[],
  emailClaims: readonly string[] = [],
): (value: string) => boolean {
  const addressesOf = (claims: Claims) =>
    ['email', ...emailClaims]
      .flatMap((name) => claims[name])
      .flatMap((value) => (typeof value === 'string' && value !== '' ? fold(value) : []));
  const doubting = sources.filter((claims) => isVerified(claims) === false);
  if (doubting.length === 0) return () => false;
  // A doubt that names no address may be about any of them.
  const isVague = doubting.some((claims) => addressesOf(claims).length === 0);
  const addresses = new Set(sources.filter((claims) => isVague || !isVerified(claims)).flatMap(addressesOf));
  return (value) => addresses.has(fold(value));
}
