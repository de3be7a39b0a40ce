import { Get, Inject, Post } from '@nestjs/common';
import { USERS } from '@postern/api';
import { OAUTH_PATHS } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';
import { csrfToken, isOwnForm } from '../http/csrf.js';
import { Endpoints } from '../http/endpoints.js';
import { Envelopes, type Envelope } from '../http/envelopes.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { OAuthError } from '../oauth-error.js';
import { pages } from '../pages/pages.js';
import { FORM_PROBLEMS, loginProblem } from '../pages/problems.js';
import type { Login } from '../revocation/dependencies.js';
import { Passwords } from './passwords.js';
import { localPath, loginFormPath } from './paths.js';
import { Providers } from './providers.js';
import { Sessions } from './sessions.js';

const PATHS = [OAUTH_PATHS.login, `${OAUTH_PATHS.login}/*`];
const MAX_KEPT_NAME_LENGTH = 256;

/** What the form shows after a failure. It is not in the URL, where a link could set it. */
const RETRY: Envelope<{ username: string; alert: string }> = { purpose: 'retry', lifetimeSeconds: 60 };

interface Setback {
  reason: string;
  alert: string;
}

const setback = (reason: keyof typeof FORM_PROBLEMS): Setback => ({ reason, alert: FORM_PROBLEMS[reason] });

@Endpoints()
export class LoginFormController {
  constructor(
    private readonly providers: Providers,
    private readonly passwords: Passwords,
    private readonly sessions: Sessions,
    private readonly envelopes: Envelopes,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get(PATHS)
  async show(@CurrentVisit() visit: Visit): Promise<void> {
    const { provider, hasOthers } = await this.providerOf(visit);
    const then = localPath(visit.query.get('then'));
    const reason = visit.query.get('reason');
    const retry = reason ? this.envelopes.readCookie(visit, RETRY) : undefined;
    this.envelopes.clearCookie(visit, RETRY);
    const page = pages.login({
      provider,
      isBootstrap: provider === USERS.bootstrap,
      then,
      csrf: csrfToken(visit),
      username: retry?.username ?? '',
      // A browser that refuses cookies has lost the other one too.
      alert: retry?.alert ?? (reason === 'token_expired' ? FORM_PROBLEMS.token_expired : undefined),
      choiceUrl: hasOthers ? this.settings.oauthPublicUrl + then : undefined,
    });
    visit.sendPage(200, page);
  }

  @Post(PATHS)
  async submit(@CurrentVisit() visit: Visit): Promise<void> {
    const { provider } = await this.providerOf(visit);
    const then = localPath(visit.form.get('then'));
    const username = visit.form.get('username')?.trim() ?? '';
    const result = await this.logIn(visit, provider, username);
    if ('login' in result) return this.sessions.begin(visit, result.login, then);
    const { reason, alert } = result;
    this.envelopes.setCookie(visit, RETRY, { username: username.slice(0, MAX_KEPT_NAME_LENGTH), alert });
    visit.redirect(this.settings.oauthPublicUrl + loginFormPath(provider, { then, reason }));
  }

  private async logIn(visit: Visit, provider: string, username: string): Promise<{ login: Login } | Setback> {
    if (!isOwnForm(visit)) return setback('token_expired');
    if (!username) return setback('user_required');
    const password = visit.form.get('password') ?? '';
    const attempt = await this.passwords.checkForm(visit, provider, { username, password });
    if (attempt.outcome === 'authenticated') return attempt;
    if (attempt.outcome === 'denied') return setback('access_denied');
    const { message, advice } = loginProblem(attempt);
    const reason = attempt.outcome === 'failed' ? attempt.reason : 'too_many_attempts';
    return { reason, alert: `${message} ${advice}` };
  }

  /** A bare `/login` is the first configured provider's, or else kubeadmin's. */
  private async providerOf(visit: Visit): Promise<{ provider: string; hasOthers: boolean }> {
    const all = await this.providers.list(visit.id);
    const candidates = all.filter(({ method }) => method === 'password');
    const provider = visit.wildcard
      ? candidates.find(({ name }) => name === visit.wildcard)
      : (candidates.find(({ name }) => name !== USERS.bootstrap) ?? candidates[0]);
    if (!provider) throw new OAuthError('invalid_request', 'no such identity provider takes passwords', 404);
    return { provider: provider.name, hasOthers: all.length > 1 };
  }
}
