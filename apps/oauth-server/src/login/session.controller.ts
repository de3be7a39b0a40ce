import { Get, Inject, Post } from '@nestjs/common';
import { OAUTH_PATHS } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';
import { Endpoints } from '../http/endpoints.js';
import { parseUrl } from '../http/parse-url.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { OAuthError } from '../oauth-error.js';
import { pages } from '../pages/pages.js';
import { localPath } from './paths.js';
import { RedirectLogin } from './redirect-login.js';
import { Sessions } from './sessions.js';

/** Where a provider hands a browser back, and where a session ends early. */
@Endpoints()
export class SessionController {
  constructor(
    private readonly redirectLogin: RedirectLogin,
    private readonly sessions: Sessions,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get(`${OAUTH_PATHS.callback}/*`)
  callback(@CurrentVisit() visit: Visit): Promise<void> {
    return this.redirectLogin.finish(visit, visit.wildcard);
  }

  /** It revokes no token: a token is revoked by deleting it. */
  @Post(OAUTH_PATHS.logout)
  async logOut(@CurrentVisit() visit: Visit): Promise<void> {
    const { publicUrl, oauthPublicUrl } = this.settings;
    await this.sessions.end(visit);
    const then = visit.form.get('then') ?? visit.query.get('then') ?? '';
    const url = parseUrl(then);
    if (then.startsWith('/')) visit.redirect(oauthPublicUrl + localPath(then));
    else if (url && `${url.href}/`.startsWith(`${publicUrl}/console/`)) visit.redirect(url.href);
    else visit.sendPage(200, pages.loggedOut({ loginUrl: oauthPublicUrl + OAUTH_PATHS.tokenRequest }));
  }

  @Get(OAUTH_PATHS.logout)
  refuseLink(@CurrentVisit() visit: Visit): never {
    void visit.reply.header('allow', 'POST');
    throw new OAuthError('invalid_request', 'logging out takes a POST', 405);
  }
}
