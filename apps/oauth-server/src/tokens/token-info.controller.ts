import { Get } from '@nestjs/common';
import { OAUTH_TOKEN_PREFIX, OAuthAccessToken, oauthTokenName, tokenExpiry } from '@postern/api';
import { isGrantedTo, OAUTH_PATHS, scopesInForce } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { clientIn } from '../clients/clients.js';
import { Context, HttpContext } from '../http/http-context.js';
import { OAuthController } from '../http/oauth-controller.js';
import { IdentityProviders } from '../login/identity-providers.js';
import { OAuthError } from '../oauth-error.js';
import { TokenActivity } from './activity.js';
import { projectsIn } from './annotations.js';
import { tokenResponse } from './issuing.js';

/** Describes a token to its holder. This does not extend its inactivity timeout. */
@OAuthController()
export class TokenInfoController {
  constructor(
    private readonly store: EventStore,
    private readonly providers: IdentityProviders,
    private readonly activity: TokenActivity,
  ) {}

  @Get(OAUTH_PATHS.info)
  async describe(@Context() ctx: HttpContext): Promise<void> {
    const text = ctx.bearerToken ?? ctx.query.get('code') ?? '';
    const token =
      text.startsWith(OAUTH_TOKEN_PREFIX) && (await this.store.get(OAuthAccessToken, oauthTokenName(text)));
    if (!token) throw new OAuthError('invalid_request', 'the token is unknown');
    const now = Date.now();
    const scopes = await this.store.read((reader) => scopesInForce(token, projectsIn(reader)));
    const isValid =
      scopes.length > 0 &&
      now < Math.min(tokenExpiry(token), await this.activity.deadlineOf(token)) &&
      (await this.providers.stillExists({ name: token.userName, uid: token.userUID }, ctx.id));
    if (!isValid) throw new OAuthError('invalid_grant', 'the token is no longer valid');
    const secondsLeft = Math.floor((tokenExpiry(token) - now) / 1000);
    const client = await this.store.read((reader) => clientIn(reader, token.clientName));
    // A later client of the same name must not mistake the token for its own.
    const client_id = !client || isGrantedTo(token, client) ? token.clientName : undefined;
    ctx.sendJson(200, { client_id, ...tokenResponse(text, scopes, secondsLeft) });
  }
}
