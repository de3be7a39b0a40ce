import { unescape } from 'node:querystring';
import { Injectable } from '@nestjs/common';
import { LoginAudit } from '../audit/login-audit.js';
import type { HttpContext } from '../http/http-context.js';
import { OAuthError } from '../oauth-error.js';
import type { Client } from './client.js';
import { Clients } from './clients.js';

const WRONG_CREDENTIALS = 'the client is unknown, or its secret is wrong';

/** Authenticates the client of a request to the token, revocation, introspection or device endpoint. */
@Injectable()
export class ClientAuthenticator {
  constructor(
    private readonly clients: Clients,
    private readonly audit: LoginAudit,
  ) {}

  /** Fails with RFC 6749's `invalid_client`, or with OpenShift's errors for a client that expects those. */
  async authenticate(
    ctx: HttpContext,
    expectsOpenShiftErrors: (client: Client | undefined) => boolean = () => false,
  ): Promise<Client> {
    const { id, secret } = credentialsOf(ctx);
    const client = id ? await this.clients.find(id) : undefined;
    if (client && (await this.clients.accepts(client, secret ?? '', ctx.id))) return client;
    const missing = id
      ? client && secret === null && 'client_secret is'
      : 'client_id or Basic credentials are';
    const description = missing ? `${missing} required` : WRONG_CREDENTIALS;
    // An unknown id is not logged, because it may be a secret in the wrong field.
    this.audit.refused(ctx, description, { client: client?.id });
    if (!expectsOpenShiftErrors(client)) throw invalidClient(ctx, description);
    throw new OAuthError(missing ? 'invalid_request' : 'unauthorized_client', description);
  }
}

export function invalidClient(ctx: HttpContext, description: string): OAuthError {
  // Only a client that tried Basic is challenged, because a browser would ask its user for a password.
  if (ctx.basicCredentials) void ctx.reply.header('www-authenticate', 'Basic realm="oauth-clients"');
  return new OAuthError('invalid_client', description, 401);
}

function credentialsOf({ form, basicCredentials }: HttpContext): Record<'id' | 'secret', string | null> {
  if (!basicCredentials || form.has('client_secret'))
    return { id: form.get('client_id'), secret: form.get('client_secret') };
  // Both halves are form-encoded (RFC 6749, 2.3.1), so a service account's id can contain colons.
  const decode = (text: string) => unescape(text.replaceAll('+', ' '));
  return { id: decode(basicCredentials.username), secret: decode(basicCredentials.password) };
}
