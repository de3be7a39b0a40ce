import { hash, randomBytes } from 'node:crypto';

export const OAUTH_TOKEN_PREFIX = 'sha256~';

/** 256 random bits in base64url. */
export const randomToken = () => randomBytes(32).toString('base64url');

/** Unpadded base64url of the SHA-256. */
export function tokenDigest(text: string): string {
  return hash('sha256', text, 'base64url');
}

/** The name of the object that stands for an access token or an authorization code. */
export function oauthTokenName(token: string): string {
  const secret = token.startsWith(OAUTH_TOKEN_PREFIX) ? token.slice(OAUTH_TOKEN_PREFIX.length) : token;
  return OAUTH_TOKEN_PREFIX + tokenDigest(secret);
}
