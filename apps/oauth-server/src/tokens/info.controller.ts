import { Get } from '@nestjs/common';
import { OAUTH_TOKEN_PREFIX, OAuthAccessToken, oauthTokenName, tokenExpiry } from '@postern/api';
import { isGrantedTo, OAUTH_PATHS, scopesInForce } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { clientIn } from '../clients/clients.js';
import { Endpoints } from '../http/endpoints.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { Providers } from '../login/providers.js';
import { OAuthError } from '../oauth-error.js';
import { TokenActivity } from './activity.js';
import { projectsIn } from './annotations.js';
import { tokenResponse } from './issuing.js';

/** Describes a token to its holder. Asking does not count as using it. */
@Endpoints()
export class InfoController {
  constructor(
    private readonly store: EventStore,
    private readonly providers: Providers,
    private readonly activity: TokenActivity,
  ) {}

  @Get(OAUTH_PATHS.info)
  async describe(@CurrentVisit() visit: Visit): Promise<void> {
    const text = visit.bearerToken ?? visit.query.get('code') ?? '';
    const token =
      text.startsWith(OAUTH_TOKEN_PREFIX) && (await this.store.get(OAuthAccessToken, oauthTokenName(text)));
    if (!token) throw new OAuthError('invalid_request', 'the token is unknown');
    const now = Date.now();
    const scopes = await this.store.read((reader) => scopesInForce(token, projectsIn(reader)));
    const isValid =
      scopes.length > 0 &&
      now < Math.min(tokenExpiry(token), await this.activity.lapseOf(token)) &&
      (await this.providers.stillExists({ name: token.userName, uid: token.userUID }, visit.id));
    if (!isValid) throw new OAuthError('invalid_grant', 'the token is no longer valid');
    const secondsLeft = Math.floor((tokenExpiry(token) - now) / 1000);
    const client = await this.store.read((reader) => clientIn(reader, token.clientName));
    // A later client of the same name must not take the token for one of its own.
    const client_id = !client || isGrantedTo(token, client) ? token.clientName : undefined;
    visit.sendJson(200, { client_id, ...tokenResponse(text, scopes, secondsLeft) });
  }
}
