import { Injectable } from '@nestjs/common';
import { CertificateRevocation, forbidden, GROUPS, serialName, unavailable } from '@postern/api';
import { User, USERS, type UserInfo } from '@postern/api';
import type { Authorization } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { Authorizer } from '../authorization/authorizer.js';
import type { AuthenticatedUser, Caller } from '../request/call.js';
import { PolicyEvaluator } from '../storage/policy-evaluator.js';
import type { ClientCertificate } from './client-certificate.js';
import { unauthorized, type Credentials } from './credentials.js';
import { impersonated, rightsToImpersonate } from './impersonation.js';
import { asAuthenticated, TokenAuthenticator } from './token-authenticator.js';

const MAX_ATTEMPTS = 5;
const ANONYMOUS: AuthenticatedUser = { user: { name: USERS.anonymous, groups: [GROUPS.unauthenticated] } };

/** Authenticates every request, over HTTP or gRPC. */
@Injectable()
export class Authenticator {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly tokens: TokenAuthenticator,
    private readonly authorizer: Authorizer,
    private readonly evaluator: PolicyEvaluator,
  ) {}

  /** Passes the read barrier, and returns the caller. Throws 401, 403 or 503. */
  async authenticate(credentials: Credentials, requestId: string): Promise<Caller> {
    await this.store.barrier();
    return this.withoutBarrier(credentials, requestId);
  }

  /** Authenticates against the view as it is. To allow anything, pass the read barrier first. */
  async withoutBarrier(credentials: Credentials, requestId: string): Promise<Caller> {
    const { token, certificate, impersonation } = credentials;
    let at: Authorization['at'];
    let found: AuthenticatedUser | undefined;
    let attempts = 0;
    // The view may move while a credential is fetched. The next attempt finds it in the cache.
    do {
      if (attempts === MAX_ATTEMPTS) throw unavailable('the credential keeps changing; try again');
      attempts++;
      at = this.view.cursor;
      const certified: AuthenticatedUser | undefined = certificate && { user: this.holderOf(certificate) };
      // With both, both must be valid and the token wins, because it was chosen for this request.
      found = token === undefined ? (certified ?? ANONYMOUS) : await this.tokens.authenticate(token);
      if (!found) throw unauthorized();
    } while (at !== this.view.cursor);
    const { user, tokenName, requesters: tokenRequesters } = found;
    const { position } = this.view;
    const serialNumber = certificate?.serialNumber;
    const authentication: Caller['authentication'] = { at, holder: found, serialNumber };
    if (!impersonation) return { requestId, position, user, tokenName, tokenRequesters, authentication };
    authentication.impersonationRights = rightsToImpersonate(impersonation);
    for (const right of authentication.impersonationRights) this.authorizer.require(user, right);
    if (this.evaluator.policy().isDisabled(impersonation.name))
      throw forbidden(User, impersonation.name, 'the user is disabled, and cannot be impersonated');
    const impersonator = { name: user.name, uid: user.uid };
    const actingAs = impersonated(impersonation);
    return { requestId, position, user: actingAs, impersonator, tokenRequesters, authentication };
  }

  private holderOf({ trusted, user, groups, notAfter, serialNumber }: ClientCertificate): UserInfo {
    if (!(trusted && user && Date.now() <= notAfter)) throw unauthorized();
    if (this.view.get(CertificateRevocation, serialName(serialNumber))) throw unauthorized();
    if (this.evaluator.policy().isDisabled(user)) throw unauthorized();
    return asAuthenticated({ name: user, groups });
  }
}
