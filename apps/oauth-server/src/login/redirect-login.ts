import { Inject, Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import { beginRedirectLogin, callbackUrl, finishRedirectLogin } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';
import { Envelopes, type Envelope } from '../http/envelopes.js';
import type { Visit } from '../http/visit.js';
import { pages } from '../pages/pages.js';
import { STALE_LOGIN } from '../pages/problems.js';
import { sendFailure } from './failure.js';
import { Providers, type FailedAttempt } from './providers.js';
import { Sessions } from './sessions.js';

const LIFETIME_SECONDS = 900;

const STATE: Envelope<{ provider: string; then: string }> = {
  purpose: 'state',
  lifetimeSeconds: LIFETIME_SECONDS,
};

/** A cookie to each attempt ties it to its browser, and lets several tabs log in at once. */
const secretsOf = (state: string): Envelope<string> => ({
  purpose: `login-${tokenDigest(state).slice(0, 22)}`,
  lifetimeSeconds: LIFETIME_SECONDS,
});

/** A login at a provider that has pages of its own. */
@Injectable()
export class RedirectLogin {
  constructor(
    private readonly providers: Providers,
    private readonly envelopes: Envelopes,
    private readonly sessions: Sessions,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async begin(visit: Visit, provider: string, then: string): Promise<void> {
    const state = this.envelopes.seal(STATE, { provider, then });
    const redirectUri = callbackUrl(this.settings.oauthPublicUrl, provider);
    const begun = await this.providers.inTurn(visit, () =>
      this.providers.ask(visit, beginRedirectLogin, { provider, redirectUri, state }),
    );
    if (begun.outcome === 'failed') {
      this.fail(visit, begun, provider, then);
      return;
    }
    this.envelopes.setCookie(visit, secretsOf(state), begun.secrets);
    visit.redirect(begun.url);
  }

  async finish(visit: Visit, provider: string): Promise<void> {
    const state = visit.query.get('state') ?? '';
    const begun = this.envelopes.open(STATE, state);
    const secrets = this.envelopes.readCookie(visit, secretsOf(state));
    this.envelopes.clearCookie(visit, secretsOf(state));
    // Another provider's callback would hand its code to this one (a mix-up attack).
    if (begun?.provider !== provider || secrets === undefined) {
      const retryUrl = begun && this.settings.oauthPublicUrl + begun.then;
      visit.sendPage(400, pages.problem({ ...STALE_LOGIN, retryUrl }));
      return;
    }
    const callback = {
      provider,
      redirectUri: callbackUrl(this.settings.oauthPublicUrl, provider),
      state,
      secrets,
      query: visit.rawQuery,
    };
    const result = await this.providers.inTurn(visit, () =>
      this.providers.logIn(visit, finishRedirectLogin, callback),
    );
    if (result.outcome === 'authenticated') await this.sessions.begin(visit, result.login, begun.then);
    else this.fail(visit, result, provider, begun.then);
  }

  private fail(visit: Visit, attempt: FailedAttempt, provider: string, then: string): void {
    this.providers.auditFailure(visit, attempt, [provider]);
    sendFailure(visit, attempt, this.settings.oauthPublicUrl + then);
  }
}
