import { Injectable } from '@nestjs/common';
import { OAUTH_PATHS } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { QuotaExceeded, Quotas } from '@postern/resources';
import { Logger } from '@postern/runtime';
import { Settings } from '@postern/settings';
import { admits, NOT_IN_ALLOWED_GROUPS } from '../clients/allowed-groups.js';
import type { Client } from '../clients/client.js';
import { Clients } from '../clients/clients.js';
import { LoginAudit } from '../audit/login-audit.js';
import type { HttpContext } from '../http/http-context.js';
import { IdTokenKeys } from '../keys/id-token-keys.js';
import { Authenticator, type SingleSignOn } from '../login/authenticator.js';
import type { FailedAttempt } from '../login/identity-providers.js';
import { LoginChallenge } from '../login/login-challenge.js';
import { PendingLogins } from '../login/pending-logins.js';
import { OAuthError } from '../oauth-error.js';
import { dependenciesOf } from '../revocation/dependencies.js';
import { Revocations, GrantRevoked } from '../revocation/revocations.js';
import { BrowserSessions } from '../sessions/browser-sessions.js';
import { deviceOf } from '../sessions/join-session.js';
import { Codes } from '../tokens/codes.js';
import { originOfGrant } from '../tokens/issuing.js';
import { readAuthorizationRequest, readReturnAddress } from './authorization-request.js';
import type { AuthorizationRequest, ReturnAddress } from './authorization-request.js';
import { decideGrant, usesSingleSignOn, type Approval, type Authorization } from './decide-grant.js';
import { errorLocation } from './responses.js';

const MAX_LOGGED_URIS = 20;

class UserRefused extends OAuthError {
  constructor(readonly user: string) {
    super('access_denied', NOT_IN_ALLOWED_GROUPS);
  }
}

/** The steps that the authorization endpoint and the consent page share. */
@Injectable()
export class AuthorizationFlow {
  constructor(
    private readonly store: EventStore,
    private readonly clients: Clients,
    private readonly authenticator: Authenticator,
    private readonly challenge: LoginChallenge,
    private readonly pendingLogins: PendingLogins,
    private readonly browserSessions: BrowserSessions,
    private readonly keys: IdTokenKeys,
    private readonly codes: Codes,
    private readonly quotas: Quotas,
    private readonly revocations: Revocations,
    private readonly settings: Settings,
    private readonly audit: LoginAudit,
    private readonly logger: Logger,
  ) {}

  /** Validates and authenticates the request. Returns nothing if it sent an error or a login challenge. */
  async prepare(ctx: HttpContext): Promise<Authorization | undefined> {
    const client = await this.clients.find(ctx.query.get('client_id') ?? '');
    if (!client) throw new OAuthError('unauthorized_client', 'client_id names no registered client');
    const address = this.returnAddress(ctx, client);
    let request: AuthorizationRequest;
    let result: Authorization | FailedAttempt;
    try {
      request = readAuthorizationRequest(client, address, ctx.query);
      result = await this.authenticate(ctx, request);
    } catch (error) {
      if (!(error instanceof OAuthError)) throw error;
      const user = error instanceof UserRefused ? error.user : undefined;
      this.audit.refused(ctx, error.message, { client: client.id, user });
      await this.reject(ctx, address, error);
      return undefined;
    }
    if ('login' in result) return result;
    await this.askForLogin(ctx, request, result);
    return undefined;
  }

  /** Issues the code or the token. An approval is stored as a consent in the same append. */
  async grant(ctx: HttpContext, authorization: Authorization, approval?: Approval): Promise<void> {
    const { user, login, via, responseType } = authorization;
    const logInAgain = () => this.askForLogin(ctx, authorization, { outcome: 'denied' });
    if (responseType === 'code') await this.codes.requireRoomFor(user);
    // The pending login is deleted before the append, so concurrent requests with one cookie get only one grant.
    if (!(await this.pendingLogins.end(ctx)) && via === 'pending-login') return logInAgain();
    try {
      const request = { query: ctx.query, device: deviceOf(ctx), authorization, approval };
      const granted = await this.revocations.decide(
        originOfGrant(user, ctx.id),
        dependenciesOf(login),
        login.since,
        (uow) => decideGrant(uow, this.quotas, request),
      );
      if (granted?.cookie) this.browserSessions.setCookie(ctx, granted.cookie);
      if (granted) ctx.redirect(granted.location);
      else await this.askForConsent(ctx, authorization);
    } catch (error) {
      // `oc login` looks for the reason in a redirect.
      if (error instanceof QuotaExceeded)
        ctx.redirect(errorLocation(authorization, new OAuthError('access_denied', error.message)));
      else if (error instanceof GrantRevoked) await logInAgain();
      else throw error;
    }
  }

  async askForConsent(ctx: HttpContext, authorization: Authorization): Promise<void> {
    const { via, openID } = authorization;
    if (openID?.isSilent)
      return this.reject(
        ctx,
        authorization,
        new OAuthError('consent_required', 'the user must give consent'),
      );
    // Only a relative address keeps the browser behind an authenticating proxy, whose URL is unknown here.
    const relative = ctx.request.method === 'POST' ? 'approve' : 'authorize/approve';
    const page = via === 'proxy' ? relative : this.settings.oauthPublicUrl + OAUTH_PATHS.approve;
    ctx.redirect(`${page}?${ctx.rawQuery}`);
  }

  async reject(ctx: HttpContext, address: ReturnAddress, error: OAuthError): Promise<void> {
    await this.pendingLogins.end(ctx);
    ctx.redirect(errorLocation(address, error));
  }

  private async authenticate(
    ctx: HttpContext,
    request: AuthorizationRequest,
  ): Promise<Authorization | FailedAttempt> {
    const singleSignOn = await this.singleSignOnOf(request);
    const result = await this.authenticator.authenticate(ctx, singleSignOn);
    if (result.outcome !== 'authenticated') return result;
    const { user } = result.login;
    if ((singleSignOn?.subject ?? user.uid) !== user.uid)
      throw new OAuthError('login_required', 'another user logged in than id_token_hint names');
    if (!(await admits(this.store, request.client, user.name))) throw new UserRefused(user.name);
    return { ...request, ...result, user };
  }

  private async singleSignOnOf(request: AuthorizationRequest): Promise<SingleSignOn | undefined> {
    if (!usesSingleSignOn(request)) return undefined;
    const { maxAge, idTokenHint } = request.openID ?? {};
    const hint = idTokenHint ? await this.keys.verifyHint(idTokenHint) : undefined;
    if (idTokenHint && !hint)
      throw new OAuthError('invalid_request', 'id_token_hint is not an ID token of this server');
    return { maxAge, subject: hint?.sub };
  }

  private askForLogin(
    ctx: HttpContext,
    request: AuthorizationRequest,
    attempt: FailedAttempt,
  ): Promise<void> {
    return request.openID?.isSilent
      ? this.reject(ctx, request, new OAuthError('login_required', 'the user must log in'))
      : this.challenge.send(ctx, request.client, attempt, request.openID);
  }

  private returnAddress(ctx: HttpContext, client: Client): ReturnAddress {
    try {
      return readReturnAddress(client, ctx.query, this.settings.oauthPublicUrl);
    } catch (error) {
      const { id, redirectURIs, problems } = client;
      const uris = { asked: ctx.query.get('redirect_uri'), allowed: redirectURIs.slice(0, MAX_LOGGED_URIS) };
      this.logger.warn({ requestId: ctx.id, client: id, ...uris, problems }, 'refused a redirect URI');
      throw error;
    }
  }
}
