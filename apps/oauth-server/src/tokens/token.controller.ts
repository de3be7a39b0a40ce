import { unescape } from 'node:querystring';
import { Get, Options, Post } from '@nestjs/common';
import { OAUTH_PATHS } from '@postern/contracts';
import { requireSingle } from '../authorize/authorization-request.js';
import type { Client } from '../clients/client.js';
import { Clients, SecretsChanged } from '../clients/clients.js';
import { Endpoints } from '../http/endpoints.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { OAuthError } from '../oauth-error.js';
import { Codes } from './codes.js';
import type { TokenResponse } from './issuing.js';

const PARAMETERS = ['grant_type', 'code', 'redirect_uri', 'code_verifier', 'client_id', 'client_secret'];

/** Any page may call it: it uses no cookies. */
const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization' };

@Endpoints()
export class TokenController {
  constructor(
    private readonly clients: Clients,
    private readonly codes: Codes,
  ) {}

  @Post(OAUTH_PATHS.token)
  async exchange(@CurrentVisit() visit: Visit): Promise<void> {
    const { form } = visit;
    void visit.reply.headers(CORS);
    requireSingle(form, PARAMETERS);
    requireCodeGrant(form.get('grant_type'));
    const token = await this.redeem(visit).catch((error: unknown) => {
      // The secret that was sent may be among the new ones too.
      if (error instanceof SecretsChanged) return this.redeem(visit);
      throw error;
    });
    visit.sendJson(200, token);
  }

  @Options(OAUTH_PATHS.token)
  preflight(@CurrentVisit() visit: Visit): void {
    void visit.reply.headers(CORS).code(204).send();
  }

  @Get(OAUTH_PATHS.token)
  refuseLink(@CurrentVisit() visit: Visit): never {
    void visit.reply.header('allow', 'POST');
    throw new OAuthError('invalid_request', 'a token request takes a POST', 405);
  }

  private async redeem(visit: Visit): Promise<TokenResponse> {
    const { form } = visit;
    const redemption = {
      client: await this.authenticateClient(visit),
      code: form.get('code') ?? '',
      redirectUri: form.get('redirect_uri') || undefined,
      verifier: form.get('code_verifier') || undefined,
    };
    if (!redemption.code) throw new OAuthError('invalid_grant', 'code is required');
    const token = await this.codes.redeem(redemption, visit.id);
    if (!token) {
      await this.codes.revokeReplayed(redemption, visit.id);
      throw new OAuthError('unauthorized_client', 'the code is unknown, has expired or was already used');
    }
    if (redemption.client.authentication.by !== 'account-token') return token;
    // No decision here can read an account's Secrets, so its token must also be valid after the append.
    try {
      await this.authenticateClient(visit);
      return token;
    } catch (error) {
      await this.codes.revokeTokenOf(redemption, 'client-authentication', visit.id);
      throw error;
    }
  }

  private async authenticateClient(visit: Visit): Promise<Client> {
    const { id, secret } = clientCredentialsOf(visit);
    if (!id) throw new OAuthError('invalid_request', 'client_id or Basic credentials are required');
    const client = await this.clients.find(id);
    if (client && (await this.clients.accepts(client, secret ?? '', visit.id))) return client;
    if (client && secret === null) throw new OAuthError('invalid_request', 'client_secret is required');
    throw new OAuthError('unauthorized_client', 'the client is unknown, or its secret is wrong');
  }
}

function requireCodeGrant(grantType: string | null): void {
  if (grantType === 'authorization_code') return;
  const description = 'grant_type must be authorization_code, in a form-encoded body';
  if (grantType === 'refresh_token') throw new OAuthError('invalid_grant', description);
  const isKnown = ['password', 'client_credentials', 'assertion'].includes(grantType ?? '');
  throw new OAuthError(isKnown ? 'access_denied' : 'unsupported_grant_type', description);
}

function clientCredentialsOf({ form, basicCredentials }: Visit): {
  id: string | null;
  secret: string | null;
} {
  if (!basicCredentials || form.has('client_secret'))
    return { id: form.get('client_id'), secret: form.get('client_secret') };
  // Both halves are form-encoded (RFC 6749, 2.3.1), which lets an account's id have its colons.
  const decode = (text: string) => unescape(text.replaceAll('+', ' '));
  return { id: decode(basicCredentials.username), secret: decode(basicCredentials.password) };
}
