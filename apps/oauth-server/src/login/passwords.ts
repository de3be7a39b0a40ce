import { Injectable } from '@nestjs/common';
import { logInWithPassword, type LoginResult } from '@postern/contracts';
import type { Credentials, Visit } from '../http/visit.js';
import { Throttle } from '../throttle/throttle.js';
import { Providers, type Attempt } from './providers.js';

/** The one way in for a password, from the login form and from Basic credentials. */
@Injectable()
export class Passwords {
  constructor(
    private readonly providers: Providers,
    private readonly throttle: Throttle,
  ) {}

  /** Tries the named providers in order, until one accepts. */
  async check(visit: Visit, providers: string[], credentials: Credentials): Promise<Attempt> {
    const attempt = await this.throttle.guard(credentials.username, visit.request.ip, async () => {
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
    });
    if (attempt.outcome !== 'authenticated')
      this.providers.auditFailure(visit, attempt, providers, credentials.username);
    return attempt;
  }
}
