import { Injectable } from '@nestjs/common';
import { OAuthAccessToken, OAuthAuthorizeToken, oauthTokenName, RefreshToken } from '@postern/api';
import { isGrantedTo, systemOrigin, type LoggedInUser } from '@postern/contracts';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { LimitExceeded } from '@postern/flow-control';
import { Quotas } from '@postern/resources';
import { Logger } from '@postern/runtime';
import { currentClient } from '../clients/clients.js';
import { IdentityProviders } from '../login/identity-providers.js';
import { OAuthError } from '../oauth-error.js';
import type { Issued } from '../openid/id-token.js';
import { Revocations } from '../revocation/revocations.js';
import { revokeRefreshToken } from '../sessions/revoke-session.js';
import { CODES, REFRESH_TOKENS, TOKENS } from '../storage.js';
import { dependenciesOfCode, loginOf, requireRedeemable, USER_DELETED } from './code-validation.js';
import type { Redemption } from './code-validation.js';
import { exchangeCode } from './exchange-code.js';
import { originOfGrant } from './issuing.js';

const MAX_PENDING_CODES = 1_000;

/** Exchanges authorization codes for tokens. */
@Injectable()
export class Codes {
  constructor(
    private readonly store: EventStore,
    private readonly providers: IdentityProviders,
    private readonly revocations: Revocations,
    private readonly quotas: Quotas,
    private readonly logger: Logger,
  ) {}

  find(code: string): Promise<OAuthAuthorizeToken | undefined> {
    return this.store.get(OAuthAuthorizeToken, oauthTokenName(code));
  }

  /** Concurrent logins can exceed the limit. Counting inside the decision would make a user's logins conflict. */
  async requireRoomFor({ uid }: LoggedInUser): Promise<void> {
    const count = await this.store.snapshot().countUpTo(CODES.where({ userUID: uid }), MAX_PENDING_CODES);
    if (count < MAX_PENDING_CODES) return;
    const message = `this user has ${MAX_PENDING_CODES} authorization codes that are not yet redeemed`;
    throw new LimitExceeded('pending codes', `${message}; try again later`);
  }

  /** Deletes the code and issues its tokens in one append. Returns nothing for an unknown or used code. */
  async redeem(redemption: Redemption, requestId: string): Promise<Issued | undefined> {
    const found = await this.find(redemption.code);
    if (!found) return undefined;
    const { user, since } = loginOf(found);
    if (!(await this.providers.isActive(user))) throw new OAuthError('invalid_grant', USER_DELETED);

    const origin = originOfGrant(user, requestId);
    return this.revocations.decide(origin, dependenciesOfCode(found), since, (uow) => {
      const code = uow.get(OAuthAuthorizeToken, found.metadata.name);
      if (!code || code.metadata.uid !== found.metadata.uid) return undefined;
      const client = currentClient(uow, redemption.client);
      requireRedeemable(uow, code, { ...redemption, client });
      uow.delete(OAuthAuthorizeToken, code, 'authorization-code.redeemed');
      return exchangeCode(uow, this.quotas, client, code);
    });
  }

  /** A code that is used twice has leaked, and the first use may be the attack (RFC 6749, 4.1.2). */
  async revokeReplayed(redemption: Redemption, requestId: string): Promise<void> {
    if (!(await this.revokeTokenOf(redemption, 'code-replay', requestId))) return;
    const fields = { requestId, client: redemption.client.id };
    this.logger.warn(fields, 'a code was used twice, so its token is revoked');
  }

  /** Returns whether the code had a token. `job` names the event's actor. */
  async revokeTokenOf({ client, code }: Redemption, job: string, requestId: string): Promise<boolean> {
    const revoke = (uow: UnitOfWork) => {
      const ofCode = { authorizeToken: oauthTokenName(code) };
      for (const { name } of uow.find(REFRESH_TOKENS.where(ofCode))) {
        const token = uow.get(RefreshToken, name);
        if (token && isGrantedTo(token, client)) revokeRefreshToken(uow, token);
      }
      for (const { name } of uow.find(TOKENS.where(ofCode))) {
        const token = uow.get(OAuthAccessToken, name);
        if (token?.clientName === client.id && isGrantedTo(token, client))
          uow.delete(OAuthAccessToken, token);
      }
    };
    const { events } = await this.store.decide({ ...systemOrigin(job), requestId }, revoke);
    return events.length > 0;
  }
}
