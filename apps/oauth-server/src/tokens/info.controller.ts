import { Get } from '@nestjs/common';
import { OAUTH_TOKEN_PREFIX, OAuthAccessToken, oauthTokenName, tokenExpiry } from '@postern/api';
import { OAUTH_PATHS } from '@postern/contracts';
import { View } from '@postern/event-store';
import { Endpoints } from '../http/endpoints.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { Providers } from '../login/providers.js';
import { OAuthError } from '../oauth-error.js';
import { TokenActivity } from './activity.js';
import { tokenResponse } from './issuing.js';

/** Describes a token to its holder. Asking does not count as using it. */
@Endpoints()
export class InfoController {
  constructor(
    private readonly view: View,
    private readonly providers: Providers,
    private readonly activity: TokenActivity,
  ) {}

  @Get(OAUTH_PATHS.info)
  async describe(@CurrentVisit() visit: Visit): Promise<void> {
    const text = visit.bearerToken ?? visit.query.get('code') ?? '';
    const token =
      text.startsWith(OAUTH_TOKEN_PREFIX) && this.view.get(OAuthAccessToken, oauthTokenName(text));
    if (!token) throw new OAuthError('invalid_request', 'the token is unknown');
    const now = Date.now();
    const isValid =
      now < Math.min(tokenExpiry(token), await this.activity.lapseOf(token)) &&
      (await this.providers.stillExists({ name: token.userName, uid: token.userUID }, visit.id));
    if (!isValid) throw new OAuthError('invalid_grant', 'the token is no longer valid');
    const secondsLeft = Math.floor((tokenExpiry(token) - now) / 1000);
    visit.sendJson(200, { client_id: token.clientName, ...tokenResponse(text, token.scopes, secondsLeft) });
  }
}
