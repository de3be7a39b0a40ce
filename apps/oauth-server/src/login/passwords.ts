import { Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import { logInWithPassword, type LoginResult } from '@postern/contracts';
import { Envelopes, type Envelope } from '../http/envelopes.js';
import type { Credentials, Visit } from '../http/visit.js';
import { randomSecret } from '../secrets.js';
import { Throttle } from '../throttle/throttle.js';
import { Providers, type Attempt } from './providers.js';

/** Marks a browser that once had this account's password. A stranger at its address cannot use up its tries. */
const KNOWN_BROWSER: Envelope<{ account: string; id: string }> = {
  purpose: 'browser',
  lifetimeSeconds: 90 * 86_400,
};

/** The one way in for a password. */
@Injectable()
export class Passwords {
  constructor(
    private readonly providers: Providers,
    private readonly throttle: Throttle,
    private readonly envelopes: Envelopes,
  ) {}

  /** Tries the named providers in order, until one accepts. */
  checkBasic(visit: Visit, providers: string[], credentials: Credentials): Promise<Attempt> {
    return this.check(visit, providers, credentials, visit.request.ip);
  }

  async checkForm(visit: Visit, provider: string, credentials: Credentials): Promise<Attempt> {
    const account = tokenDigest(JSON.stringify([provider, credentials.username]));
    const known = this.envelopes.readCookie(visit, KNOWN_BROWSER);
    const id = known?.account === account ? known.id : undefined;
    const attempt = await this.check(visit, [provider], credentials, id ?? visit.request.ip);
    if (attempt.outcome === 'authenticated')
      this.envelopes.setCookie(visit, KNOWN_BROWSER, { account, id: id ?? randomSecret() });
    return attempt;
  }

  private async check(visit: Visit, providers: string[], credentials: Credentials, source: string) {
    const attempt = await this.throttle.guard(credentials.username, source, () =>
      this.tryEach(visit, providers, credentials),
    );
    if (attempt.outcome !== 'authenticated')
      this.providers.auditFailure(visit, attempt, providers, credentials.username);
    return attempt;
  }

  private async tryEach(visit: Visit, providers: string[], credentials: Credentials) {
    const results: LoginResult[] = [];
    for (const provider of providers) {
      const result = await this.providers.ask(visit, logInWithPassword, { provider, ...credentials });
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
