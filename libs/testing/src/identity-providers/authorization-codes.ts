import { createHash, randomUUID } from 'node:crypto';
import type { StandInReply } from './loopback.js';

/** Postern's client credentials at every test issuer and fake provider. */
export const TEST_CLIENT = { clientID: 'postern', clientSecret: 'the-client-secret' };

export const isTestClient = (form: URLSearchParams) =>
  form.get('client_id') === TEST_CLIENT.clientID && form.get('client_secret') === TEST_CLIENT.clientSecret;

/** The code flow of a fake provider, at which everyone is already signed in and consents to everything. */
export class AuthorizationCodes {
  private readonly requests = new Map<string, URLSearchParams>();

  authorize(request: URLSearchParams): StandInReply {
    const code = randomUUID();
    this.requests.set(code, request);
    const query = new URLSearchParams({ code, state: request.get('state') ?? '' });
    return { status: 302, headers: { location: `${request.get('redirect_uri') ?? ''}?${query.toString()}` } };
  }

  /** Returns the code's authorization request if the redirect URI and the PKCE verifier match. A code works once. */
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
