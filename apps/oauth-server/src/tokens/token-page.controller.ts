import { Get, Inject, Post } from '@nestjs/common';
import { oauthTokenName, tokenDigest } from '@postern/api';
import { BUILT_IN_CLIENTS, OAUTH_PATHS } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';
import { Clients } from '../clients/clients.js';
import { csrfToken, isOwnForm } from '../http/csrf.js';
import { Endpoints } from '../http/endpoints.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { OAuthError } from '../oauth-error.js';
import { pages, type Problem } from '../pages/pages.js';
import { SPENT_CODE, STALE_FORM } from '../pages/problems.js';
import { Codes } from './codes.js';

/** It ties the code to the browser that asked for it, so one from a history or a log is of no use. */
const verifierOf = (visit: Visit) => tokenDigest(`verifier:${csrfToken(visit)}`);

/** The server as its own client, for people who need a token to paste. */
@Endpoints()
export class TokenPageController {
  constructor(
    private readonly clients: Clients,
    private readonly codes: Codes,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get(['/', OAUTH_PATHS.tokenRequest])
  request(@CurrentVisit() visit: Visit): void {
    const { oauthPublicUrl } = this.settings;
    const query = new URLSearchParams({
      client_id: BUILT_IN_CLIENTS.browser,
      redirect_uri: oauthPublicUrl + OAUTH_PATHS.tokenDisplay,
      response_type: 'code',
      code_challenge: tokenDigest(verifierOf(visit)),
      code_challenge_method: 'S256',
    });
    visit.redirect(`${oauthPublicUrl}${OAUTH_PATHS.authorize}?${String(query)}`);
  }

  /** The token takes a click, so that no link or prefetch brings one onto the screen. */
  @Get(OAUTH_PATHS.tokenDisplay)
  async offer(@CurrentVisit() visit: Visit): Promise<void> {
    const code = visit.query.get('code') ?? '';
    const userName = (await this.codes.find(code))?.userName;
    if (userName) visit.sendPage(200, pages.tokenReady({ userName, code, csrf: csrfToken(visit) }));
    else this.refuse(visit, SPENT_CODE);
  }

  @Post(OAUTH_PATHS.tokenDisplay)
  async display(@CurrentVisit() visit: Visit): Promise<void> {
    if (!isOwnForm(visit)) {
      this.refuse(visit, STALE_FORM);
      return;
    }
    const code = visit.form.get('code') ?? '';
    const found = await this.codes.find(code);
    const client = await this.clients.find(BUILT_IN_CLIENTS.browser);
    // Reloading the page posts again, which is no reason to revoke the token.
    if (!found || !client) {
      this.refuse(visit, SPENT_CODE);
      return;
    }
    const verifier = found.codeChallenge && verifierOf(visit);
    const issued = await this.codes.redeem({ client, code, verifier }, visit.id).catch((error: unknown) => {
      if (!(error instanceof OAuthError)) throw error;
    });
    if (!issued) {
      this.refuse(visit, SPENT_CODE);
      return;
    }

    const page = pages.token({
      userName: found.userName,
      token: issued.access_token,
      tokenName: oauthTokenName(issued.access_token),
      expiresAt: issued.expires_in ? new Date(Date.now() + issued.expires_in * 1000) : undefined,
      apiUrl: this.settings.publicUrl,
      requestUrl: this.requestUrl,
    });
    visit.sendPage(200, page);
  }

  private get requestUrl(): string {
    return this.settings.oauthPublicUrl + OAUTH_PATHS.tokenRequest;
  }

  private refuse(visit: Visit, problem: Problem): void {
    visit.sendPage(400, pages.problem({ ...problem, retryUrl: this.requestUrl }));
  }
}
