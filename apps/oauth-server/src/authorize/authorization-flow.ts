import { Inject, Injectable } from '@nestjs/common';
import { OAUTH_PATHS, type LoggedInUser } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import { QuotaExceeded, Quotas } from '@postern/resources';
import { LOGGER, type Logger } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';
import type { Client } from '../clients/client.js';
import { Clients, currentClient } from '../clients/clients.js';
import { consentSubject, needsConsent, recordConsent } from '../consent/consent.js';
import type { Visit } from '../http/visit.js';
import { Authentication, type Visitor } from '../login/authentication.js';
import { Invitation } from '../login/invitation.js';
import { Sessions } from '../login/sessions.js';
import { OAuthError } from '../oauth-error.js';
import { dependenciesOf } from '../revocation/dependencies.js';
import { Revocations, Revoked } from '../revocation/revocations.js';
import { Codes } from '../tokens/codes.js';
import { issueCode, issueToken, originOfGrant } from '../tokens/issuing.js';
import { readAuthorizationRequest, readReturnAddress } from './authorization-request.js';
import type { AuthorizationRequest, ReturnAddress } from './authorization-request.js';
import { codeLocation, errorLocation, tokenLocation } from './responses.js';

const MAX_LOGGED_URIS = 20;

/** A valid request, and who is making it. */
export interface Authorization extends AuthorizationRequest, Visitor {
  user: LoggedInUser;
}

/** What a user has just agreed to. */
interface Approval {
  scopes: string[];
  /** The {@link consentSubject} of the page that asked. */
  subject: string;
}

/** The steps that the authorization endpoint and the consent page share. */
@Injectable()
export class AuthorizationFlow {
  constructor(
    private readonly clients: Clients,
    private readonly authentication: Authentication,
    private readonly invitation: Invitation,
    private readonly sessions: Sessions,
    private readonly codes: Codes,
    private readonly quotas: Quotas,
    private readonly revocations: Revocations,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Gives nothing once it has answered the visit itself, with an error or a way to log in. */
  async open(visit: Visit): Promise<Authorization | undefined> {
    const client = await this.clients.find(visit.query.get('client_id') ?? '');
    if (!client) throw new OAuthError('unauthorized_client', 'client_id names no registered client');
    const address = this.returnAddress(visit, client);
    let request: AuthorizationRequest;
    try {
      request = readAuthorizationRequest(client, address, visit.query);
    } catch (error) {
      if (!(error instanceof OAuthError)) throw error;
      await this.refuse(visit, address, error);
      return undefined;
    }

    const result = await this.authentication.identify(visit);
    if (result.outcome === 'authenticated')
      return { ...request, login: result.login, via: result.via, user: result.login.user };
    await this.invitation.answer(visit, client, result);
    return undefined;
  }

  /** An approval is stored as a consent in the same append. */
  async grant(visit: Visit, authorization: Authorization, approval?: Approval): Promise<void> {
    const { client, user, login, via, responseType } = authorization;
    const logInAgain = () => this.invitation.answer(visit, client, { outcome: 'denied' });
    if (responseType === 'code') await this.codes.requireRoomFor(user);
    // The session is spent before the append, so that it gives one grant however many requests bring it.
    if (!(await this.sessions.end(visit)) && via === 'session') return logInAgain();
    try {
      const location = await this.revocations.decide(
        originOfGrant(user, visit.id),
        dependenciesOf(login),
        login.since,
        (change) => decideGrant(change, this.quotas, visit.query, authorization, approval),
      );
      if (location) visit.redirect(location);
      else this.askForConsent(visit, authorization);
    } catch (error) {
      // As a redirect, which is where `oc login` looks for a reason.
      if (error instanceof QuotaExceeded)
        visit.redirect(errorLocation(authorization, new OAuthError('access_denied', error.message)));
      else if (error instanceof Revoked) await logInAgain();
      else throw error;
    }
  }

  askForConsent(visit: Visit, { via }: Authorization): void {
    // Only a relative address keeps the browser behind an authenticating proxy, whose URL is unknown here.
    const relative = visit.request.method === 'POST' ? 'approve' : 'authorize/approve';
    const page = via === 'proxy' ? relative : this.settings.oauthPublicUrl + OAUTH_PATHS.approve;
    visit.redirect(`${page}?${visit.rawQuery}`);
  }

  async refuse(visit: Visit, address: ReturnAddress, error: OAuthError): Promise<void> {
    await this.sessions.end(visit);
    visit.redirect(errorLocation(address, error));
  }

  private returnAddress(visit: Visit, client: Client): ReturnAddress {
    try {
      return readReturnAddress(client, visit.query);
    } catch (error) {
      const { id, redirectURIs, problems } = client;
      const allowed = redirectURIs.slice(0, MAX_LOGGED_URIS);
      const asked = visit.query.get('redirect_uri');
      this.logger.warn(
        { requestId: visit.id, client: id, asked, allowed, problems },
        'refused a redirect URI',
      );
      throw error;
    }
  }
}

/** Checks the request again, against the client as it is now. Gives nothing if the user must be asked first. */
function decideGrant(
  change: Change,
  quotas: Quotas,
  query: URLSearchParams,
  { client: found, user, login }: Authorization,
  approval: Approval | undefined,
): string | undefined {
  const client = currentClient(change, found);
  const request = { ...readAuthorizationRequest(client, readReturnAddress(client, query), query), user };
  if (approval ? approval.subject !== consentSubject(change, request) : needsConsent(change, request))
    return undefined;
  const grant = { ...request, scopes: approval?.scopes ?? request.scopes, identity: login.identity };
  if (approval) recordConsent(change, grant);
  return grant.responseType === 'code'
    ? codeLocation(grant, issueCode(change, grant))
    : tokenLocation(grant, issueToken(change, quotas, grant));
}
