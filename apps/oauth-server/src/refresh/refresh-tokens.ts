import { Injectable } from '@nestjs/common';
import { lifetimeSeconds, LoginSession, OAuthAccessToken, oauthTokenName, RefreshToken } from '@postern/api';
import { isGrantedTo, systemOrigin } from '@postern/contracts';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { Quotas } from '@postern/resources';
import { LoginAudit } from '../audit/login-audit.js';
import type { Client } from '../clients/client.js';
import { currentClient } from '../clients/clients.js';
import { IdentityProviders } from '../login/identity-providers.js';
import { OAuthError } from '../oauth-error.js';
import { withIdClaims, type Issued } from '../openid/id-token.js';
import { consentDependency, dependenciesOf, loginOfSession } from '../revocation/dependencies.js';
import { GrantRevoked, Revocations } from '../revocation/revocations.js';
import { revokeSession } from '../sessions/revoke-session.js';
import { issueToken, originOfGrant } from '../tokens/issuing.js';
import { tokenConfigIn } from '../tokens/lifetimes.js';
import { requireStillGranted } from '../tokens/still-granted.js';
import {
  MAX_RETRIES,
  newRefreshToken,
  parseRefreshToken,
  rotated,
  useOf,
  type PresentedToken,
} from './rotation.js';

/** Enough for every retry and for the token before them, which requests in flight may still use. */
const KEPT_ACCESS_TOKENS = MAX_RETRIES + 2;

const UNKNOWN = 'the refresh token is unknown, has expired or has been revoked';

interface Refresh {
  client: Client;
  token: string;
  /** Fewer scopes for the new access token. Empty for all that were granted. */
  scopes: string[];
}

/** The refresh token grant. */
@Injectable()
export class RefreshTokens {
  constructor(
    private readonly store: EventStore,
    private readonly providers: IdentityProviders,
    private readonly revocations: Revocations,
    private readonly quotas: Quotas,
    private readonly audit: LoginAudit,
  ) {}

  async refresh(request: Refresh, requestId: string): Promise<Issued> {
    const found = await this.find(request);
    if (!found) throw new GrantRevoked(UNKNOWN);
    const { presented, token, user, dependencies, since } = found;
    const issued = await this.revocations.decide(originOfGrant(user, requestId), dependencies, since, (uow) =>
      this.decide(uow, request, presented),
    );
    if (issued) return issued;

    // Either the client or a thief has the newer token, and the server cannot tell which (RFC 9700, 4.14.2).
    await this.store.decide({ ...systemOrigin('refresh-token-reuse'), requestId }, (uow) => {
      const session = uow.get(LoginSession, token.session);
      if (session) revokeSession(uow, session, 'session.token-reused');
    });
    this.audit.refreshTokenReused(requestId, token.clientName, user.name);
    throw new GrantRevoked('the refresh token was already used, so its session is revoked');
  }

  /** The client's refresh token, if a refresh with it would work now. It changes nothing. */
  async findValid(request: Omit<Refresh, 'scopes'>, requestId: string) {
    const found = await this.find(request);
    if (!found) return undefined;
    const { presented, token, user, dependencies, since } = found;
    const expiry = (uow: UnitOfWork) => {
      requireStillGranted(uow, request.client, token, 'refresh token');
      return useOf(token, presented.digest, uow.now) === 'current' ? expiryOf(uow, token) : 0;
    };
    const expiresAt = await this.revocations
      .decide(originOfGrant(user, requestId), dependencies, since, expiry)
      .catch((error: unknown) => {
        if (error instanceof GrantRevoked) return 0;
        throw error;
      });
    return Date.now() < expiresAt ? { token, expiresAt } : undefined;
  }

  private async find({ client, token: text }: Omit<Refresh, 'scopes'>) {
    const presented = parseRefreshToken(text);
    const token = presented && (await this.store.get(RefreshToken, presented.name));
    if (!presented || !token || !isGrantedTo(token, client)) return undefined;
    const session = await this.store.get(LoginSession, token.session);
    const login = session && loginOfSession(session);
    if (!login || !(await this.providers.isActive(login.user))) return undefined;
    const dependencies = [...dependenciesOf(login), consentDependency(token)];
    // Each rotation has checked the dependencies up to its own position.
    const since = Number(token.metadata.resourceVersion);
    return { presented, token, user: login.user, dependencies, since };
  }

  /** Returns nothing if the token was already used. */
  private decide(uow: UnitOfWork, request: Refresh, presented: PresentedToken): Issued | undefined {
    const token = uow.get(RefreshToken, presented.name);
    const session = token && uow.get(LoginSession, token.session);
    const refreshSeconds = token ? Math.floor((expiryOf(uow, token) - uow.now) / 1000) : 0;
    if (!token || !session || refreshSeconds < 1) throw new GrantRevoked(UNKNOWN);
    const use = useOf(token, presented.digest, uow.now);
    if (use === 'reuse') return undefined;
    if (use === 'too many retries') throw new GrantRevoked('the refresh token was already used');
    const client = currentClient(uow, request.client);
    requireStillGranted(uow, client, token, 'refresh token');

    const { user, identity } = loginOfSession(session);
    const scopes = narrowed(token.scopes, request.scopes);
    const grant = { user, client, scopes, redirectUri: token.redirectURI, identity, session: token.session };
    const source = { exchanged: token, authorizeToken: token.authorizeToken, refreshSeconds };
    const response = issueToken(uow, this.quotas, grant, source);
    const accessTokens = [...token.accessTokens, oauthTokenName(response.access_token)];
    for (const name of accessTokens.slice(0, -KEPT_ACCESS_TOKENS))
      uow.delete(OAuthAccessToken, { metadata: { name } });
    const successor = newRefreshToken(presented.id);
    uow.put(RefreshToken, {
      ...token,
      ...rotated(token, use, successor.digest, uow.now),
      accessTokens: accessTokens.slice(-KEPT_ACCESS_TOKENS),
    });
    const { authTime } = token;
    return withIdClaims(uow, { ...response, refresh_token: successor.text }, grant, { session, authTime });
  }
}

/** A shorter `refreshTokenMaxAge` also applies to the tokens that were issued before it was set. */
function expiryOf(uow: UnitOfWork, { metadata, expiresAt }: RefreshToken): number {
  const maxAge = lifetimeSeconds(tokenConfigIn(uow), 'refreshTokenMaxAge');
  return Math.min(Date.parse(expiresAt), Date.parse(metadata.creationTimestamp ?? '') + maxAge * 1000);
}

function narrowed(granted: string[], requested: string[]): string[] {
  if (requested.some((scope) => !granted.includes(scope)))
    throw new OAuthError('invalid_scope', 'a refresh cannot add scopes');
  return requested.length > 0 ? requested : granted;
}
