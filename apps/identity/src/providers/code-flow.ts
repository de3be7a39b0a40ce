import { randomToken, tokenDigest } from '@postern/api';
import { type Attempt, AccessDenied } from './provider.js';

export function newAttempt(redirectUri: string, state: string): Attempt {
  return { redirectUri, state, nonce: randomToken(), codeVerifier: randomToken() };
}

/** The parameters that every authorization request has, PKCE among them. */
export function authorizeParameters({ redirectUri, state, codeVerifier }: Attempt): Record<string, string> {
  return {
    redirect_uri: redirectUri,
    state,
    code_challenge: tokenDigest(codeVerifier),
    code_challenge_method: 'S256',
  };
}

/** Returns the authorization code, if the callback belongs to this attempt and reports no error. */
export function codeOf(callback: URLSearchParams, attempt: Attempt): string {
  if (callback.get('state') !== attempt.state) throw new Error('the callback belongs to another login');
  const error = callback.get('error');
  if (error) {
    const message = [`the provider returned ${error}`, callback.get('error_description')]
      .filter(Boolean)
      .join(': ');
    throw error === 'access_denied' ? new AccessDenied(message) : new Error(message);
  }
  const code = callback.get('code');
  if (!code) throw new Error('the callback has no code');
  return code;
}

/** A probe redeems this invalid code. A server that accepts the client rejects only the code. */
export const PROBE_CODE = 'postern-probe';
