import { Inject, Injectable } from '@nestjs/common';
import { EventStore } from '@postern/event-store';
import { LOGGER, type Logger } from '@postern/runtime';
import type { Client } from '../clients/client.js';
import { Clients } from '../clients/clients.js';
import { recordConsent } from '../consent/consent.js';
import type { Visit } from '../http/visit.js';
import { Authentication, type Visitor } from '../login/authentication.js';
import { Invitation } from '../login/invitation.js';
import { Sessions } from '../login/sessions.js';
import { OAuthError } from '../oauth-error.js';
import { issueCode, issueToken, originOfGrant } from '../tokens/issuing.js';
import { readAuthorizationRequest, readReturnAddress } from './authorization-request.js';
import type { AuthorizationRequest, ReturnAddress } from './authorization-request.js';
import { codeLocation, errorLocation, tokenLocation } from './responses.js';

/** A valid request, and who is making it. */
export interface Authorization extends AuthorizationRequest {
  user: Visitor;
}

/** The steps that the authorization endpoint and the consent page share. */
@Injectable()
export class AuthorizationFlow {
  constructor(
    private readonly store: EventStore,
    private readonly clients: Clients,
    private readonly authentication: Authentication,
    private readonly invitation: Invitation,
    private readonly sessions: Sessions,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Gives nothing once it has answered the visit itself, with an error or a way to log in. */
  async open(visit: Visit): Promise<Authorization | undefined> {
    const client = await this.clients.find(visit.query.get('client_id') ?? '', visit.id);
    if (!client) throw new OAuthError('unauthorized_client', 'client_id names no registered client');
    const address = this.returnAddress(visit, client);
    let request: AuthorizationRequest;
    try {
      request = readAuthorizationRequest(client, address, visit.query);
    } catch (error) {
      if (!(error instanceof OAuthError)) throw error;
      this.refuse(visit, address, error);
      return undefined;
    }

    const result = await this.authentication.identify(visit);
    if (result.outcome === 'authenticated') return { ...request, user: result.user };
    await this.invitation.answer(visit, client, result);
    return undefined;
  }

  /** With `consented`, the user has just agreed to the scopes, which is stored in the same append. */
  async grant(visit: Visit, authorization: Authorization, { consented = false } = {}): Promise<void> {
    const { result: location } = await this.store.decide(
      originOfGrant(authorization.user, visit.id),
      (change) => {
        if (consented) recordConsent(change, authorization);
        return authorization.responseType === 'code'
          ? codeLocation(authorization, issueCode(change, authorization))
          : tokenLocation(authorization, issueToken(change, authorization));
      },
    );
    this.sessions.end(visit);
    visit.redirect(location);
  }

  refuse(visit: Visit, address: ReturnAddress, error: OAuthError): void {
    this.sessions.end(visit);
    visit.redirect(errorLocation(address, error));
  }

  private returnAddress(visit: Visit, client: Client): ReturnAddress {
    try {
      return readReturnAddress(client, visit.query);
    } catch (error) {
      const { id, redirectURIs: allowed, problems } = client;
      const asked = visit.query.get('redirect_uri');
      this.logger.warn(
        { requestId: visit.id, client: id, asked, allowed, problems },
        'refused a redirect URI',
      );
      throw error;
    }
  }
}
