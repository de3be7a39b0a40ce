import { unescape } from 'node:querystring';
import { Get, Options, Post } from '@nestjs/common';
import { OAUTH_PATHS } from '@postern/contracts';
import { requireSingle } from '../authorize/authorization-request.js';
import type { Client } from '../clients/client.js';
import { Clients, SecretsChanged } from '../clients/clients.js';
import { Context, HttpContext } from '../http/http-context.js';
import { OAuthController } from '../http/oauth-controller.js';
import { OAuthError } from '../oauth-error.js';
import { Codes } from './codes.js';
import type { TokenResponse } from './issuing.js';

const PARAMETERS = ['grant_type', 'code', 'redirect_uri', 'code_verifier', 'client_id', 'client_secret'];

/** Any origin may call the token endpoint, because it uses no cookies. */
const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization' };

@OAuthController()
export class TokenController {
  constructor(
    private readonly clients: Clients,
    private readonly codes: Codes,
  ) {}

  @Post(OAUTH_PATHS.token)
  async exchange(@Context() ctx: HttpContext): Promise<void> {
    const { form } = ctx;
    void ctx.reply.headers(CORS);
    requireSingle(form, PARAMETERS);
    requireCodeGrant(form.get('grant_type'));
    const token = await this.redeem(ctx).catch((error: unknown) => {
      // The secret that was sent may be among the new ones too.
      if (error instanceof SecretsChanged) return this.redeem(ctx);
      throw error;
    });
    ctx.sendJson(200, token);
  }

  @Options(OAUTH_PATHS.token)
  preflight(@Context() ctx: HttpContext): void {
    void ctx.reply.headers(CORS).code(204).send();
  }

  @Get(OAUTH_PATHS.token)
  rejectGet(@Context() ctx: HttpContext): never {
    void ctx.reply.header('allow', 'POST');
    throw new OAuthError('invalid_request', 'a token request takes a POST', 405);
  }

  private async redeem(ctx: HttpContext): Promise<TokenResponse> {
    const { form } = ctx;
    const redemption = {
      client: await this.authenticateClient(ctx),
      code: form.get('code') ?? '',
      redirectUri: form.get('redirect_uri') || undefined,
      verifier: form.get('code_verifier') || undefined,
    };
    if (!redemption.code) throw new OAuthError('invalid_grant', 'code is required');
    const token = await this.codes.redeem(redemption, ctx.id);
    if (!token) {
      await this.codes.revokeReplayed(redemption, ctx.id);
      throw new OAuthError('unauthorized_client', 'the code is unknown, has expired or was already used');
    }
    if (redemption.client.authentication.by !== 'account-token') return token;
    // No decision here can read an account's Secrets, so its token must also be valid after the append.
    try {
      await this.authenticateClient(ctx);
      return token;
    } catch (error) {
      await this.codes.revokeTokenOf(redemption, 'client-authentication', ctx.id);
      throw error;
    }
  }

  private async authenticateClient(ctx: HttpContext): Promise<Client> {
    const { id, secret } = clientCredentialsOf(ctx);
    if (!id) throw new OAuthError('invalid_request', 'client_id or Basic credentials are required');
    const client = await this.clients.find(id);
    if (client && (await this.clients.accepts(client, secret ?? '', ctx.id))) return client;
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

function clientCredentialsOf({
  form,
  basicCredentials,
}: HttpContext): Record<'id' | 'secret', string | null> {
  if (!basicCredentials || form.has('client_secret'))
    return { id: form.get('client_id'), secret: form.get('client_secret') };
  // Both halves are form-encoded (RFC 6749, 2.3.1), so a service account's id can contain colons.
  const decode = (text: string) => unescape(text.replaceAll('+', ' '));
  return { id: decode(basicCredentials.username), secret: decode(basicCredentials.password) };
}
