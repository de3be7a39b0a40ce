import { Inject, Injectable } from '@nestjs/common';
import { OAuthAccessToken, OAuthAuthorizeToken, oauthTokenName, tokenExpiry } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore, indexOn, View, type Change } from '@postern/event-store';
import { forbiddenScopes } from '@postern/rbac';
import { LOGGER, type Logger } from '@postern/runtime';
import { requireVerifier } from '../authorize/pkce.js';
import type { Client } from '../clients/client.js';
import { normalizeRedirectUri } from '../clients/redirect-uri.js';
import { Providers } from '../login/providers.js';
import { OAuthError } from '../oauth-error.js';
import { issueToken, originOfGrant, type TokenResponse } from './issuing.js';

const TOKENS_BY_CODE = indexOn(OAuthAccessToken, ({ authorizeToken }) =>
  authorizeToken ? [authorizeToken] : [],
);

interface Redemption {
  client: Client;
  code: string;
  redirectUri?: string;
  verifier?: string;
}

/** Exchanges authorization codes for tokens. */
@Injectable()
export class Codes {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly providers: Providers,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  find(code: string): OAuthAuthorizeToken | undefined {
    return this.view.get(OAuthAuthorizeToken, oauthTokenName(code));
  }

  /** Spends the code and issues its token in one append. Gives nothing for a code that is unknown or spent. */
  async redeem(redemption: Redemption, requestId: string): Promise<TokenResponse | undefined> {
    const found = this.find(redemption.code);
    if (!found) return undefined;
    const user = { name: found.userName, uid: found.userUID };
    if (!(await this.providers.stillExists(user, requestId)))
      throw new OAuthError('invalid_grant', 'the user of the code no longer exists');

    const { result } = await this.store.decide(originOfGrant(user, requestId), (change) => {
      const code = change.get(OAuthAuthorizeToken, found.metadata.name);
      if (!code) return undefined;
      requireRedeemable(code, redemption, change.now);
      change.delete(OAuthAuthorizeToken, code, 'authorization-code.redeemed');
      const grant = { user, client: redemption.client, scopes: code.scopes, redirectUri: code.redirectURI };
      return issueToken(change, grant, code.metadata.name);
    });
    return result;
  }

  /** A code that comes twice has leaked, and there is no telling who came first (RFC 6749, 4.1.2). */
  async revokeTokenOf({ client, code }: Redemption, requestId: string): Promise<void> {
    const revoke = (change: Change) => {
      for (const token of change.find(TOKENS_BY_CODE, oauthTokenName(code)))
        if (token.clientName === client.id) change.delete(OAuthAccessToken, token);
    };
    const { events } = await this.store.decide({ ...systemOrigin('code-replay'), requestId }, revoke);
    if (events.length > 0)
      this.logger.warn({ requestId, client: client.id }, 'a code was used twice, so its token is revoked');
  }
}

function requireRedeemable(code: OAuthAuthorizeToken, redemption: Redemption, now: number): void {
  const { client, verifier, redirectUri = client.redirectURIs[0] ?? '' } = redemption;
  if (code.clientName !== client.id)
    throw new OAuthError('invalid_grant', 'the code belongs to another client');
  if (now >= tokenExpiry(code)) throw new OAuthError('invalid_grant', 'the code has expired');
  const given = normalizeRedirectUri(redirectUri)?.href;
  if (!given || given !== normalizeRedirectUri(code.redirectURI)?.href)
    throw new OAuthError('invalid_request', 'redirect_uri differs from that of the authorization request');
  requireVerifier(code, verifier);
  if (forbiddenScopes(client.scopeRestrictions, code.scopes).length > 0)
    throw new OAuthError('invalid_grant', 'the client may no longer have the scopes of the code');
}
