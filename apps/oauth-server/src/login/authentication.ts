import { Injectable } from '@nestjs/common';
import { logInWithHeaders, type LoggedInUser } from '@postern/contracts';
import type { Visit } from '../http/visit.js';
import { Passwords } from './passwords.js';
import { Providers, type FailedAttempt } from './providers.js';
import { Sessions } from './sessions.js';

export interface Visitor extends LoggedInUser {
  viaProxy?: boolean;
}

type Identification = { outcome: 'authenticated'; user: Visitor } | FailedAttempt;

const DENIED = { outcome: 'denied' } as const;

/** Finds out who is visiting: by the session, by a proxy's headers, or by Basic credentials. */
@Injectable()
export class Authentication {
  constructor(
    private readonly sessions: Sessions,
    private readonly providers: Providers,
    private readonly passwords: Passwords,
  ) {}

  async identify(visit: Visit): Promise<Identification> {
    const user = await this.sessions.userOf(visit);
    if (user) return { outcome: 'authenticated', user };
    // The proxy comes first: it may pass on Basic credentials that were meant for itself.
    const proxied = await this.byHeaders(visit);
    return proxied.outcome === 'denied' ? this.byPassword(visit) : proxied;
  }

  private async byHeaders(visit: Visit): Promise<Identification> {
    const { certificates } = visit;
    if (certificates.length === 0) return DENIED;
    const { authorization, cookie, ...rest } = visit.request.raw.headersDistinct;
    const headers = rest as Record<string, string[]>;
    for (const { name: provider } of await this.providers.list(visit.id, 'headers')) {
      const result = await this.providers.ask(visit, logInWithHeaders, { provider, headers, certificates });
      if (result.outcome === 'authenticated') return { ...result, user: { ...result.user, viaProxy: true } };
      this.providers.auditFailure(visit, result, [provider]);
      if (result.outcome === 'failed') return result;
    }
    return DENIED;
  }

  private async byPassword(visit: Visit): Promise<Identification> {
    const credentials = visit.basicCredentials;
    if (!credentials) return DENIED;
    const names = (await this.providers.list(visit.id, 'password')).map(({ name }) => name);
    return this.passwords.checkBasic(visit, names, credentials);
  }
}
