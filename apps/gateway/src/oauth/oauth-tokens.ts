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
import { EventStore, View, type HeaderReader } from '@postern/event-store';
import { storedGroupsOf } from '@postern/resources';
import { Services } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';
import type { Authenticated, TokenAuthenticator } from '../authentication/token-authenticator.js';
import { Inactivity } from './inactivity.js';
import { uidOf } from './token-owner.js';

function validToken(reader: HeaderReader, name: string) {
  const token = reader.get(OAuthAccessToken, name);
  if (!token || Date.now() >= tokenExpiry(token) || token.userUID !== uidOf(reader, token.userName))
    return undefined;
  const scopes = scopesInForce(token, (project) => reader.header(Namespace, project));
  // A user without scopes would be unrestricted.
  return scopes.length > 0 ? { token, scopes } : undefined;
}

/** Authenticates the access tokens of the OAuth server. They are good for the API alone. */
@Injectable()
export class OAuthTokens implements TokenAuthenticator {
  private readonly inactivity: Inactivity;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    services: Services,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    this.inactivity = new Inactivity(
      async (name) => (await services.ask(recordTokenUse, { name, position: view.position })).lapsesAt,
    );
  }

  async authenticate(text: string, audiences: readonly string[] = []): Promise<Authenticated | undefined> {
    if (!text.startsWith(OAUTH_TOKEN_PREFIX)) return undefined;
    if (audiences.length > 0 && !audiences.includes(this.settings.publicUrl)) return undefined;
    const name = oauthTokenName(text);
    const found = await this.store.read((reader) => validToken(reader, name));
    if (!found) return undefined;
    const { token, scopes } = found;
    const isActive = this.inactivity.use(token, Date.now());
    if (isActive !== true && !(await isActive)) return undefined;
    const { userName, userUID } = token;
    const groups =
      userName === USERS.bootstrap ? [GROUPS.clusterAdmins] : storedGroupsOf(this.view, userName);
    return {
      user: {
        name: userName,
        uid: userUID,
        groups: [...groups, GROUPS.authenticatedOAuth],
        extra: { [SCOPES_KEY]: scopes },
      },
      audiences: [this.settings.publicUrl],
      tokenName: name,
    };
  }
}
