import { Get, Post } from '@nestjs/common';
import { BUILT_IN_CLIENTS, OAUTH_PATHS } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Settings } from '@postern/settings';
import { LoginAudit } from '../audit/login-audit.js';
import { admits, NOT_IN_ALLOWED_GROUPS } from '../clients/allowed-groups.js';
import { Clients } from '../clients/clients.js';
import { consentSubject } from '../consent/consent.js';
import { describeScope } from '../consent/scope-descriptions.js';
import { csrfToken, passesCsrfCheck } from '../http/csrf.js';
import { Context, HttpContext } from '../http/http-context.js';
import { OAuthController } from '../http/oauth-controller.js';
import { Authenticator, type AuthenticatedUser } from '../login/authenticator.js';
import { LoginChallenge } from '../login/login-challenge.js';
import { pages } from '../pages/pages.js';
import { ProblemPage, STALE_FORM, tryAgainIn } from '../pages/problems.js';
import { GrantRevoked } from '../revocation/revocations.js';
import { type Confirmation, DeviceApprovals } from './device-approvals.js';
import { DeviceRequests } from './device-requests.js';
import { GuessThrottle } from './guess-throttle.js';
import { parseUserCode } from './user-code.js';

/** An authenticating proxy forwards only the paths below the authorization endpoint. A login returns there. */
const PATHS = [OAUTH_PATHS.deviceVerification, `${OAUTH_PATHS.authorize}/device`];
const IN_A_BROWSER = { respondWithChallenges: false };
const MAX_SHOWN_LENGTH = 32;

const MALFORMED = 'A code has eight letters, such as WDJB-MJHT. Check it, and try again.';
const UNKNOWN =
  'This code is wrong, has expired or was already used. Check it, or start again on your device.';

/** Where a person enters a device's code, logs in and confirms (RFC 8628, 3.3). */
@OAuthController()
export class VerificationController {
  constructor(
    private readonly store: EventStore,
    private readonly clients: Clients,
    private readonly authenticator: Authenticator,
    private readonly challenge: LoginChallenge,
    private readonly throttle: GuessThrottle,
    private readonly requests: DeviceRequests,
    private readonly approvals: DeviceApprovals,
    private readonly settings: Settings,
    private readonly audit: LoginAudit,
  ) {}

  /** It asks even if the client needs no consent, because anyone can send a person this link (RFC 8628, 5.4). */
  @Get(PATHS)
  async show(@Context() ctx: HttpContext): Promise<void> {
    const confirmation = await this.prepare(ctx);
    if (!confirmation) return;
    const { grant, request, userCode } = confirmation;
    const page = pages.deviceConfirmation({
      clientName: grant.client.id,
      isCommandLine: grant.client.id === BUILT_IN_CLIENTS.cli,
      userName: grant.user.name,
      userCode,
      address: request.address,
      scopes: grant.scopes.map((name) => ({ name, ...describeScope(name) })),
      subject: await this.store.read((reader) => consentSubject(reader, grant)),
      csrf: csrfToken(ctx),
    });
    ctx.sendPage(200, page);
  }

  @Post(PATHS)
  async submit(@Context() ctx: HttpContext): Promise<void> {
    if (!passesCsrfCheck(ctx)) throw new ProblemPage(STALE_FORM);
    const confirmation = await this.prepare(ctx);
    if (!confirmation) return;
    const isApproved = ctx.form.has('approve');
    try {
      const isAnswered = await (isApproved
        ? this.approvals.approve(ctx, confirmation, ctx.form.get('subject') ?? '')
        : this.approvals.deny(ctx, confirmation));
      if (isAnswered) ctx.sendPage(200, pages.deviceAnswered({ isApproved }));
      else askForCode(ctx, 400, UNKNOWN);
    } catch (error) {
      if (!(error instanceof GrantRevoked)) throw error;
      await this.challenge.send(ctx, IN_A_BROWSER, { outcome: 'denied' });
    }
  }

  /** Returns nothing if it sent a page or a login challenge. The login comes first, so no guess is anonymous. */
  private async prepare(ctx: HttpContext): Promise<Confirmation | undefined> {
    const typed = ctx.query.get('user_code');
    const userCode = parseUserCode(typed ?? '');
    if (!userCode) {
      askForCode(ctx, typed ? 400 : 200, typed ? MALFORMED : undefined);
      return undefined;
    }
    const result = await this.authenticator.authenticate(ctx, {});
    if (result.outcome === 'authenticated') return this.confirmationOf(ctx, result, userCode);
    await this.challenge.send(ctx, IN_A_BROWSER, result);
    return undefined;
  }

  private async confirmationOf(ctx: HttpContext, authenticated: AuthenticatedUser, userCode: string) {
    const { user } = authenticated.login;
    const { found: request, retryAfterSeconds } = await this.throttle.guard(user, ctx.address, () =>
      this.requests.findPending(userCode),
    );
    const client = request && (await this.clients.find(request.clientName));
    if (!request || client?.uid !== request.clientUID) {
      if (retryAfterSeconds === undefined) askForCode(ctx, 400, UNKNOWN);
      else askToWait(ctx, retryAfterSeconds);
      return undefined;
    }
    const redirectUri = this.settings.oauthPublicUrl + OAUTH_PATHS.deviceVerification;
    const grant = { user, client, scopes: request.scope.split(' '), redirectUri };
    const confirmation = { ...authenticated, request, userCode, grant };
    if (await admits(this.store, client, user.name)) return confirmation;
    this.audit.refused(ctx, NOT_IN_ALLOWED_GROUPS, { client: client.id, user: user.name });
    await this.approvals.deny(ctx, confirmation);
    const problem = {
      title: `You may not use ${client.id}`,
      message: `${user.name} is not in any of the groups that may use this application.`,
      advice: 'Ask an administrator for access, and then start again on your device.',
    };
    ctx.sendPage(403, pages.problem(problem));
    return undefined;
  }
}

function askForCode(ctx: HttpContext, status: number, alert?: string): void {
  const typed = (ctx.query.get('user_code') ?? '').slice(0, MAX_SHOWN_LENGTH);
  ctx.sendPage(status, pages.deviceCode({ typed, alert }));
}

function askToWait(ctx: HttpContext, seconds: number): void {
  void ctx.reply.header('retry-after', seconds);
  askForCode(ctx, 429, `There were too many wrong codes. ${tryAgainIn(seconds)}`);
}
