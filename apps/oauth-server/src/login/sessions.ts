import { Inject, Injectable } from '@nestjs/common';
import type { LoggedInUser } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';
import { Envelopes, type Envelope } from '../http/envelopes.js';
import type { Visit } from '../http/visit.js';
import { localPath } from './paths.js';
import { Providers } from './providers.js';

const SESSION: Envelope<LoggedInUser> = { purpose: 'session', lifetimeSeconds: 300 };

/** Carries a login to the end of one authorization. It is no single sign-on. */
@Injectable()
export class Sessions {
  constructor(
    private readonly envelopes: Envelopes,
    private readonly providers: Providers,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** Sends the browser on to where it was going. */
  begin(visit: Visit, { name, uid }: LoggedInUser, then: string): void {
    this.envelopes.setCookie(visit, SESSION, { name, uid });
    visit.redirect(this.settings.oauthPublicUrl + localPath(then));
  }

  async userOf(visit: Visit): Promise<LoggedInUser | undefined> {
    const user = this.envelopes.readCookie(visit, SESSION);
    return user && (await this.providers.stillExists(user, visit.id)) ? user : undefined;
  }

  end(visit: Visit): void {
    this.envelopes.clearCookie(visit, SESSION);
  }
}
