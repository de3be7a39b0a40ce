import { Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import { logInWithPassword, refuseLongCredentials } from '@postern/contracts';
import type { Credentials, LoggedInUser, ProviderSummary } from '@postern/contracts';
import { ConcurrencyLimiter } from '@postern/runtime';
import { Envelopes, type Envelope } from '../http/envelopes.js';
import type { Visit } from '../http/visit.js';
import { Throttle } from '../throttle/throttle.js';
import { Providers, type Attempt } from './providers.js';

/**
 * Marks a browser that once had this account's password. A stranger at its address cannot use up its tries.
 * Release 0.1 left out `user`.
 */
const KNOWN_BROWSER: Envelope<{ account: string; id: string; user?: LoggedInUser }> = {
  purpose: 'browser',
  lifetimeSeconds: 90 * 86_400,
};

type Candidate = Pick<ProviderSummary, 'name' | 'username'>;

/** The one way in for a password. */
@Injectable()
export class Passwords {
  private readonly limiter = new ConcurrencyLimiter({
    name: 'password checks',
    perCaller: { running: 4, waiting: 64 },
    maxWaitMs: 20_000,
  });

  constructor(
    private readonly providers: Providers,
    private readonly throttle: Throttle,
    private readonly envelopes: Envelopes,
  ) {}

  async checkBasic(visit: Visit, credentials: Credentials): Promise<Attempt> {
    return this.check(visit, await this.providers.list(visit.id, 'password'), credentials);
  }

  async checkForm(visit: Visit, provider: string, credentials: Credentials): Promise<Attempt> {
    const account = tokenDigest(JSON.stringify([provider, credentials.username]));
    const browser = await this.knownBrowser(visit, account);
    const attempt = await this.check(visit, [{ name: provider }], credentials, browser);
    if (attempt.outcome === 'authenticated') {
      const { user } = attempt.login;
      // Not random, or each login would earn another set of tries.
      const id = browser ?? tokenDigest(JSON.stringify([user.uid, visit.address]));
      this.envelopes.setCookie(visit, KNOWN_BROWSER, { account, id, user });
    }
    return attempt;
  }

  private async knownBrowser(visit: Visit, account: string): Promise<string | undefined> {
    const known = this.envelopes.readCookie(visit, KNOWN_BROWSER);
    if (known?.account !== account || !known.user) return undefined;
    return (await this.providers.stillExists(known.user, visit.id)) ? known.id : undefined;
  }

  private async check(visit: Visit, providers: Candidate[], credentials: Credentials, browser?: string) {
    const { username } = credentials;
    // The throttle runs within the turn, so guesses that waited find the earlier ones counted.
    const attempt =
      refuseLongCredentials(credentials) ??
      (await this.limiter.run(visit.address, () =>
        this.throttle.guard({ visit, username, browser }, () => this.tryEach(visit, providers, credentials)),
      ));
    const names = providers.map(({ name }) => name);
    if (attempt.outcome !== 'authenticated') this.providers.auditFailure(visit, attempt, names, username);
    return attempt;
  }

  /** Tries the providers in order, until one accepts. A failure thus takes all of them, for any name. */
  private async tryEach(visit: Visit, providers: Candidate[], credentials: Credentials) {
    // One that knows only another name goes last, where it costs a right password no time.
    const likely = providers.filter(({ username }) => !username || username === credentials.username);
    const results: Attempt[] = [];
    for (const { name: provider } of new Set([...likely, ...providers])) {
      const result = await this.providers.logIn(visit, logInWithPassword, { provider, ...credentials });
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
