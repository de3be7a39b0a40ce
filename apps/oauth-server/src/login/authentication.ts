import { Injectable } from '@nestjs/common';
import { logInWithHeaders } from '@postern/contracts';
import type { Visit } from '../http/visit.js';
import type { Login } from '../revocation/dependencies.js';
import { Passwords } from './passwords.js';
import { Providers, type FailedAttempt } from './providers.js';
import { Sessions } from './sessions.js';

export interface Visitor {
  login: Login;
  /** Unset for Basic credentials. */
  via?: 'session' | 'proxy';
}

type Identification = ({ outcome: 'authenticated' } & Visitor) | FailedAttempt;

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
    const login = await this.sessions.loginOf(visit);
    if (login) return { outcome: 'authenticated', login, via: 'session' };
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
      const result = await this.providers.inTurn(visit, () =>
        this.providers.logIn(visit, logInWithHeaders, { provider, headers, certificates }),
      );
      if (result.outcome === 'authenticated') return { ...result, via: 'proxy' };
      this.providers.auditFailure(visit, result, [provider]);
      if (result.outcome === 'failed') return result;
    }
    return DENIED;
  }

  private async byPassword(visit: Visit): Promise<Identification> {
    const credentials = visit.basicCredentials;
    return credentials ? this.passwords.checkBasic(visit, credentials) : DENIED;
  }
}
