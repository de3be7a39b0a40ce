import { tokenDigest, type OAuthAuthorizeToken } from '@postern/api';
import { OAuthError } from '../oauth-error.js';
import { secretsEqual } from '../secrets.js';

const PKCE_VALUE = /^[\w.~-]{43,128}$/;
const malformed = (parameter: string) =>
  new OAuthError('invalid_request', `${parameter} must be 43 to 128 of A-Z, a-z, 0-9 and -._~`);

/** Returns the challenge in S256 form. A plain challenge equals the verifier, which must stay out of the log. */
export function readChallenge(query: URLSearchParams): string | undefined {
  const challenge = query.get('code_challenge');
  if (!challenge) return undefined;
  const method = query.get('code_challenge_method') || 'plain';
  if (method !== 'plain' && method !== 'S256')
    throw new OAuthError('invalid_request', 'code_challenge_method must be S256 or plain');
  if (!PKCE_VALUE.test(challenge)) throw malformed('code_challenge');
  return method === 'S256' ? challenge : tokenDigest(challenge);
}

export function requireVerifier(
  { codeChallenge, codeChallengeMethod }: Pick<OAuthAuthorizeToken, 'codeChallenge' | 'codeChallengeMethod'>,
  verifier: string | undefined,
): void {
  if (!codeChallenge) {
    // This is a downgrade attack: someone removed the challenge from the request (RFC 9700, 4.8).
    if (verifier) throw new OAuthError('invalid_grant', 'the code was requested without a code_challenge');
    return;
  }
  if (!verifier || !PKCE_VALUE.test(verifier)) throw malformed('code_verifier');
  if (!secretsEqual(codeChallenge, codeChallengeMethod === 'S256' ? tokenDigest(verifier) : verifier))
    throw new OAuthError('invalid_grant', 'code_verifier does not match the code_challenge');
}
