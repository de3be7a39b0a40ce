import { createHash, randomBytes } from 'node:crypto';
import { type Attempt, Denial } from './provider.js';

const random = () => randomBytes(32).toString('base64url');

export function newAttempt(redirectUri: string, state: string): Attempt {
  return { redirectUri, state, nonce: random(), codeVerifier: random() };
}

/** The parameters that every authorization request has, PKCE among them. */
export function authorizeParameters({ redirectUri, state, codeVerifier }: Attempt): Record<string, string> {
  return {
    redirect_uri: redirectUri,
    state,
    code_challenge: createHash('sha256').update(codeVerifier).digest('base64url'),
    code_challenge_method: 'S256',
  };
}

/** The authorization code of a callback that answers this attempt. */
export function codeOf(callback: URLSearchParams, attempt: Attempt): string {
  if (callback.get('state') !== attempt.state) throw new Error('the callback belongs to another login');
  const error = callback.get('error');
  if (error) {
    const message = [`the provider answered ${error}`, callback.get('error_description')]
      .filter(Boolean)
      .join(': ');
    throw error === 'access_denied' ? new Denial(message) : new Error(message);
  }
  const code = callback.get('code');
  if (!code) throw new Error('the callback has no code');
  return code;
}

/** Redeemed to learn whether a server accepts the client: it then objects to the code, not to the client. */
export const PROBE_CODE = 'postern-probe';
