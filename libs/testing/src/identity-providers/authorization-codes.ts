import { createHash, randomUUID } from 'node:crypto';
import type { StandInReply } from './loopback.js';

/** What every issuer and stand-in knows Postern as. */
export const TEST_CLIENT = { clientID: 'postern', clientSecret: 'the-client-secret' };

export const isTestClient = (form: URLSearchParams) =>
  form.get('client_id') === TEST_CLIENT.clientID && form.get('client_secret') === TEST_CLIENT.clientSecret;

/** The code flow of a stand-in, at which everyone is already signed in and agrees to everything. */
export class AuthorizationCodes {
  private readonly requests = new Map<string, URLSearchParams>();

  authorize(request: URLSearchParams): StandInReply {
    const code = randomUUID();
    this.requests.set(code, request);
    const query = new URLSearchParams({ code, state: request.get('state') ?? '' });
    return { status: 302, headers: { location: `${request.get('redirect_uri') ?? ''}?${query.toString()}` } };
  }

  /** The authorization request that the code answered, once, given its redirect URI and PKCE verifier. */
  redeem(form: URLSearchParams): URLSearchParams | undefined {
    const code = form.get('code') ?? '';
    const request = this.requests.get(code);
    this.requests.delete(code);
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url');
    const matches =
      request?.get('code_challenge') === challenge &&
      request.get('redirect_uri') === form.get('redirect_uri');
    return matches ? request : undefined;
  }
}
