import type { Claims } from './claims.js';

/** Normalizes the spellings that a person or a mail server would treat as one address. */
const fold = (address: string) => address.normalize('NFKC').trim().toLowerCase();

/** Undefined if the claim is absent. Some issuers send it as a string. */
function isVerified({ email_verified: flag }: Claims): boolean | undefined {
  if (flag === undefined || flag === null) return undefined;
  return flag === true || (typeof flag === 'string' && fold(flag) === 'true');
}

/**
 * Tells whether a value is an address that the ID token or UserInfo calls unverified.
 * They are read separately, or the `email_verified` of one would apply to the address in the other.
 */
export function unverifiedIn(
  sources: readonly Claims[],
  emailClaims: readonly string[] = [],
): (value: string) => boolean {
  const addressesOf = (claims: Claims) =>
    ['email', ...emailClaims]
      .flatMap((name) => claims[name])
      .flatMap((value) => (typeof value === 'string' && value !== '' ? fold(value) : []));
  const unverified = sources.filter((claims) => isVerified(claims) === false);
  if (unverified.length === 0) return () => false;
  // An `email_verified: false` without an address may refer to any of the addresses.
  const anyAddress = unverified.some((claims) => addressesOf(claims).length === 0);
  const suspect = new Set(sources.filter((claims) => anyAddress || !isVerified(claims)).flatMap(addressesOf));
  return (value) => suspect.has(fold(value));
}
