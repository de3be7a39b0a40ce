import { Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import { logInWithPassword, checkCredentialLength, takesBasicCredentials } from '@postern/contracts';
import type { Credentials, LoggedInUser, ProviderSummary } from '@postern/contracts';
import { ConcurrencyLimiter } from '@postern/flow-control';
import { EncryptedCookies, type CookieSpec } from '../http/encrypted-cookies.js';
import type { HttpContext } from '../http/http-context.js';
import { IdentityProviders, type Attempt } from './identity-providers.js';
import { Throttle } from './throttle/throttle.js';

/**
 * Identifies a browser that has logged in to this account, so that others at its address cannot use up its
 * attempts. A cookie from release 0.1 has no `user`.
 */
const KNOWN_BROWSER: CookieSpec<{ account: string; id: string; user?: LoggedInUser }> = {
  purpose: 'browser',
  lifetimeSeconds: 90 * 86_400,
};

type Candidate = Pick<ProviderSummary, 'name' | 'username'>;

/** Checks passwords from the login form and from Basic credentials. Every check passes the throttle. */
@Injectable()
export class PasswordLogin {
  private readonly limiter = new ConcurrencyLimiter({
    name: 'password checks',
    perCaller: { running: 4, waiting: 64 },
    maxWaitMs: 20_000,
  });

  constructor(
    private readonly providers: IdentityProviders,
    private readonly throttle: Throttle,
    private readonly cookies: EncryptedCookies,
  ) {}

  async checkBasic(ctx: HttpContext, credentials: Credentials): Promise<Attempt> {
    return this.check(ctx, (await this.providers.list(ctx.id)).filter(takesBasicCredentials), credentials);
  }

  async checkForm(ctx: HttpContext, provider: string, credentials: Credentials): Promise<Attempt> {
    const account = tokenDigest(JSON.stringify([provider, credentials.username]));
    const browser = await this.knownBrowser(ctx, account);
    const attempt = await this.check(ctx, [{ name: provider }], credentials, browser);
    if (attempt.outcome === 'authenticated') {
      const { user } = attempt.login;
      // The id is not random, or each login would get a fresh set of attempts.
      const id = browser ?? tokenDigest(JSON.stringify([user.uid, ctx.address]));
      this.cookies.set(ctx, KNOWN_BROWSER, { account, id, user });
    }
    return attempt;
  }

  private async knownBrowser(ctx: HttpContext, account: string): Promise<string | undefined> {
    const known = this.cookies.get(ctx, KNOWN_BROWSER);
    if (known?.account !== account || !known.user) return undefined;
    return (await this.providers.isActive(known.user)) ? known.id : undefined;
  }

  private async check(ctx: HttpContext, providers: Candidate[], credentials: Credentials, browser?: string) {
    const { username } = credentials;
    // The throttle runs inside the slot, so an attempt that waited sees the failures of earlier ones.
    const attempt =
      checkCredentialLength(credentials) ??
      (await this.limiter.run(ctx.address, () =>
        this.throttle.guard({ ctx, username, browser }, () => this.tryEach(ctx, providers, credentials)),
      ));
    const names = providers.map(({ name }) => name);
    if (attempt.outcome !== 'authenticated') this.providers.auditFailure(ctx, attempt, names, username);
    return attempt;
  }

  /** Tries the providers in order, until one accepts. A failed login goes through all of them, whatever the name. */
  private async tryEach(ctx: HttpContext, providers: Candidate[], credentials: Credentials) {
    // A provider whose only user has another name goes last, so that it does not delay a correct password.
    const likely = providers.filter(({ username }) => !username || username === credentials.username);
    const results: Attempt[] = [];
    for (const { name: provider } of new Set([...likely, ...providers])) {
      const result = await this.providers.logIn(ctx, logInWithPassword, { provider, ...credentials });
      if (result.outcome === 'authenticated') return { result, wrong: false };
      results.push(result);
    }
    return {
      result: results.find(({ outcome }) => outcome === 'failed') ?? ({ outcome: 'denied' } as const),
      // One provider's outage must not give free guesses at another.
      wrong: results.some(({ outcome }) => outcome === 'denied'),
    };
  }
}
