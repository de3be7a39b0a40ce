import { Injectable } from '@nestjs/common';
import type { LoginSession } from '@postern/api';
import { logInWithHeaders, type Reauthentication } from '@postern/contracts';
import type { HttpContext } from '../http/http-context.js';
import {
  dependenciesOf,
  loginOfSession,
  type DetailedLogin,
  type Login,
} from '../revocation/dependencies.js';
import { Revocations } from '../revocation/revocations.js';
import { BrowserSessions } from '../sessions/browser-sessions.js';
import { IdentityProviders, type FailedAttempt } from './identity-providers.js';
import { PasswordLogin } from './password-login.js';
import { PendingLogins } from './pending-logins.js';

export interface AuthenticatedUser {
  login: DetailedLogin;
  /** Unset for Basic credentials. */
  via?: 'pending-login' | 'proxy' | 'session';
  /** The browser's session, if the login comes from it or is to replace it. */
  browserSession?: LoginSession;
}

/** A request that may use the browser's session says which logins it accepts. */
export interface SingleSignOn extends Reauthentication {
  /** The UID of the user whom the application expects. */
  subject?: string;
}

type AuthenticationResult = ({ outcome: 'authenticated' } & AuthenticatedUser) | FailedAttempt;

const DENIED = { outcome: 'denied' } as const;

const isRecent = ({ authTime }: DetailedLogin, { maxAge = Infinity }: SingleSignOn = {}) =>
  Date.now() - authTime < maxAge * 1000;

/** Tries a pending login, a proxy's headers, Basic credentials and the browser's session, in that order. */
@Injectable()
export class Authenticator {
  constructor(
    private readonly pendingLogins: PendingLogins,
    private readonly browserSessions: BrowserSessions,
    private readonly providers: IdentityProviders,
    private readonly passwords: PasswordLogin,
    private readonly revocations: Revocations,
  ) {}

  async authenticate(ctx: HttpContext, singleSignOn?: SingleSignOn): Promise<AuthenticationResult> {
    const pending = await this.pendingLogins.find(ctx);
    const isAccepted = pending && (pending.isForRequest || isRecent(pending.login, singleSignOn));
    if (isAccepted && (await this.isValid(pending.login))) {
      const browserSession = singleSignOn && (await this.sessionOf(ctx));
      return { outcome: 'authenticated', login: pending.login, via: 'pending-login', browserSession };
    }
    // The proxy comes first: it may pass on Basic credentials that were meant for itself.
    const proxied = await this.byHeaders(ctx);
    if (proxied.outcome !== 'denied') return proxied;
    const credentials = ctx.basicCredentials;
    if (credentials) return this.passwords.checkBasic(ctx, credentials);
    return singleSignOn ? this.bySession(ctx, singleSignOn) : DENIED;
  }

  private async bySession(ctx: HttpContext, singleSignOn: SingleSignOn): Promise<AuthenticationResult> {
    const browserSession = await this.sessionOf(ctx);
    if (!browserSession || !this.browserSessions.isCurrent(browserSession)) return DENIED;
    const login = loginOfSession(browserSession);
    const { user, identity = `${user.name}:` } = login;
    const provider = ctx.query.get('idp');
    const isAccepted =
      isRecent(login, singleSignOn) &&
      (singleSignOn.subject ?? user.uid) === user.uid &&
      (!provider || identity.startsWith(`${provider}:`));
    return isAccepted ? { outcome: 'authenticated', login, via: 'session', browserSession } : DENIED;
  }

  private async sessionOf(ctx: HttpContext): Promise<LoginSession | undefined> {
    const session = await this.browserSessions.ofCookie(ctx);
    return session && (await this.isValid(loginOfSession(session))) ? session : undefined;
  }

  private async isValid(login: Login): Promise<boolean> {
    if (await this.revocations.findBroken(dependenciesOf(login), login.since)) return false;
    return this.providers.isActive(login.user);
  }

  private async byHeaders(ctx: HttpContext): Promise<AuthenticationResult> {
    const { certificates } = ctx;
    if (certificates.length === 0) return DENIED;
    const { authorization, cookie, ...rest } = ctx.request.raw.headersDistinct;
    const headers = rest as Record<string, string[]>;
    for (const { name: provider } of await this.providers.list(ctx.id, 'headers')) {
      const result = await this.providers.withSlot(ctx, () =>
        this.providers.logIn(ctx, logInWithHeaders, { provider, headers, certificates }),
      );
      if (result.outcome === 'authenticated') return { ...result, via: 'proxy' };
      this.providers.auditFailure(ctx, result, [provider]);
      if (result.outcome === 'failed') return result;
    }
    return DENIED;
  }
}
