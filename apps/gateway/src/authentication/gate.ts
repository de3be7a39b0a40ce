import { Injectable } from '@nestjs/common';
import { CertificateRevocation, GROUPS, serialName, unavailable, USERS, type UserInfo } from '@postern/api';
import type { Authorization, RequestContext } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { Access } from '../access/access.js';
import type { ClientCertificate } from './client-certificate.js';
import { unauthorized, type Credentials } from './credentials.js';
import { impersonated, rightsToImpersonate, type Impersonation } from './impersonation.js';
import type { Authenticated } from './token-authenticator.js';
import { asAuthenticated, Tokens } from './tokens.js';

export interface Caller extends RequestContext {
  /** The OAuthAccessToken that was presented. */
  tokenName?: string;
  /** How the caller came to be this user. */
  authentication: {
    at: Authorization['at'];
    /** Whom the credential stands for, before any impersonation. */
    holder: Authenticated;
    serialNumber: string | undefined;
    impersonation: Impersonation | undefined;
  };
}

const MAX_ATTEMPTS = 5;
const ANONYMOUS: Authenticated = { user: { name: USERS.anonymous, groups: [GROUPS.unauthenticated] } };

/** Where every request comes in, over HTTP or gRPC. */
@Injectable()
export class Gate {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly tokens: Tokens,
    private readonly access: Access,
  ) {}

  /** Passes the read barrier, and says who is calling. Throws 401, 403 or 503. */
  async admit(credentials: Credentials, requestId: string): Promise<Caller> {
    await this.store.barrier();
    return this.identify(credentials, requestId);
  }

  /** Without the barrier: for a stream that asks again before it sends what the view has just applied. */
  async identify({ token, certificate, impersonation }: Credentials, requestId: string): Promise<Caller> {
    let at: Authorization['at'];
    let found: Authenticated | undefined;
    let attempts = 0;
    // The view may move while a credential is fetched. The next attempt finds it in the cache.
    do {
      if (attempts++ === MAX_ATTEMPTS) throw unavailable('the credential keeps changing; try again');
      at = this.view.cursor;
      const certified: Authenticated | undefined = certificate && { user: this.holderOf(certificate) };
      // With both, both must be valid and the token counts: it is the one that was chosen for this request.
      found = token === undefined ? (certified ?? ANONYMOUS) : await this.tokens.authenticate(token);
      if (!found) throw unauthorized();
    } while (at !== this.view.cursor);
    const { user, tokenName } = found;
    const { position } = this.view;
    const authentication = { at, holder: found, serialNumber: certificate?.serialNumber, impersonation };
    if (!impersonation) return { requestId, position, user, tokenName, authentication };
    for (const right of rightsToImpersonate(impersonation)) this.access.require(user, right);
    const impersonator = { name: user.name, uid: user.uid };
    return { requestId, position, user: impersonated(impersonation), impersonator, authentication };
  }

  private holderOf({ trusted, user, groups, notAfter, serialNumber }: ClientCertificate): UserInfo {
    if (!(trusted && user && Date.now() <= notAfter)) throw unauthorized();
    if (this.view.get(CertificateRevocation, serialName(serialNumber))) throw unauthorized();
    return asAuthenticated({ name: user, groups });
  }
}
