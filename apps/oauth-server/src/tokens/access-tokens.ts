import { Injectable } from '@nestjs/common';
import { LoginSession, OAUTH_TOKEN_PREFIX, OAuthAccessToken, oauthTokenName } from '@postern/api';
import { sessionNameOf, tokenExpiry } from '@postern/api';
import { isGrantedTo, scopesInForce } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { admits } from '../clients/allowed-groups.js';
import { clientIn } from '../clients/clients.js';
import { IdentityProviders } from '../login/identity-providers.js';
import { TokenActivity } from './activity.js';
import { projectsIn } from './annotations.js';

/** Checks the access tokens that are presented to the OAuth server. Pass the read barrier first. */
@Injectable()
export class AccessTokens {
  constructor(
    private readonly store: EventStore,
    private readonly providers: IdentityProviders,
    private readonly activity: TokenActivity,
  ) {}

  async find(text: string): Promise<OAuthAccessToken | undefined> {
    return text.startsWith(OAUTH_TOKEN_PREFIX)
      ? this.store.get(OAuthAccessToken, oauthTokenName(text))
      : undefined;
  }

  /** Returns nothing if the API would reject the token. `client` is whichever has the token's client name now. */
  async validate(token: OAuthAccessToken) {
    const sessionName = sessionNameOf(token);
    const { scopes, client, session } = await this.store.read((reader) => ({
      scopes: scopesInForce(token, projectsIn(reader)),
      client: clientIn(reader, token.clientName),
      session: sessionName ? reader.get(LoginSession, sessionName) : undefined,
    }));
    const isValid =
      scopes.length > 0 &&
      (!sessionName || session) &&
      Date.now() < Math.min(tokenExpiry(token), await this.activity.deadlineOf(token)) &&
      (await this.providers.isActive({ name: token.userName, uid: token.userUID }));
    return isValid ? { token, scopes, client, session } : undefined;
  }

  /** For an application that asks who its user is. It must still exist and admit the user. This counts as use. */
  async useForApplication(token: OAuthAccessToken) {
    const valid = await this.validate(token);
    if (!valid?.client || !isGrantedTo(token, valid.client)) return undefined;
    if (!(await admits(this.store, valid.client, token.userName))) return undefined;
    await this.activity.recordUse(token, Date.now());
    return valid;
  }
}
