import { Inject, Injectable } from '@nestjs/common';
import {
  GROUPS,
  Namespace,
  OAUTH_TOKEN_PREFIX,
  OAuthAccessToken,
  oauthTokenName,
  SCOPES_KEY,
  tokenExpiry,
  USERS,
} from '@postern/api';
import { recordTokenUse, scopesInForce } from '@postern/contracts';
import { View } from '@postern/event-store';
import { Services } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';
import { groupsOf } from '../access/groups.js';
import type { Authenticated, TokenAuthenticator } from '../authentication/token-authenticator.js';
import { Inactivity } from './inactivity.js';
import { uidOf } from './token-owner.js';

/** Authenticates the access tokens of the OAuth server. They are good for the API alone. */
@Injectable()
export class OAuthTokens implements TokenAuthenticator {
  private readonly inactivity: Inactivity;

  constructor(
    private readonly view: View,
    services: Services,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    this.inactivity = new Inactivity(
      async (name) => (await services.ask(recordTokenUse, { name, position: view.position })).lapsesAt,
    );
  }

  authenticate(text: string, audiences: readonly string[] = []) {
    if (!text.startsWith(OAUTH_TOKEN_PREFIX)) return undefined;
    if (audiences.length > 0 && !audiences.includes(this.settings.publicUrl)) return undefined;
    const token = this.view.get(OAuthAccessToken, oauthTokenName(text));
    const now = Date.now();
    if (!token || now >= tokenExpiry(token) || token.userUID !== uidOf(this.view, token.userName))
      return undefined;
    const active = this.inactivity.use(token, now);
    if (active === true) return this.describe(token);
    return active.then((confirmed) => (confirmed ? this.describe(token) : undefined));
  }

  private describe(token: OAuthAccessToken): Authenticated | undefined {
    const { metadata, userName, userUID } = token;
    const scopes = scopesInForce(token, (name) => this.view.get(Namespace, name));
    // A user without scopes would be unrestricted.
    if (scopes.length === 0) return undefined;
    const groups = userName === USERS.bootstrap ? [GROUPS.clusterAdmins] : groupsOf(this.view, userName);
    return {
      user: {
        name: userName,
        uid: userUID,
        groups: [...groups, GROUPS.authenticatedOAuth],
        extra: { [SCOPES_KEY]: scopes },
      },
      audiences: [this.settings.publicUrl],
      tokenName: metadata.name,
    };
  }
}
