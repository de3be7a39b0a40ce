import { Inject, Injectable } from '@nestjs/common';
import { OAuthAccessToken, OAuthAuthorizeToken, oauthTokenName } from '@postern/api';
import { isGrantedTo, systemOrigin, type LoggedInUser } from '@postern/contracts';
import { EventStore, type Change } from '@postern/event-store';
import { Quotas } from '@postern/resources';
import { LimitExceeded, LOGGER, type Logger } from '@postern/runtime';
import { currentClient } from '../clients/clients.js';
import { Providers } from '../login/providers.js';
import { OAuthError } from '../oauth-error.js';
import { Revocations } from '../revocation/revocations.js';
import { CODES, TOKENS } from '../storage.js';
import { dependenciesOfCode, loginOf, requireRedeemable, type Redemption } from './code-rules.js';
import { issueToken, originOfGrant, type TokenResponse } from './issuing.js';

const MAX_PENDING_CODES = 1_000;

/** Exchanges authorization codes for tokens. */
@Injectable()
export class Codes {
  constructor(
    private readonly store: EventStore,
    private readonly providers: Providers,
    private readonly revocations: Revocations,
    private readonly quotas: Quotas,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  find(code: string): Promise<OAuthAuthorizeToken | undefined> {
    return this.store.get(OAuthAuthorizeToken, oauthTokenName(code));
  }

  /** Logins in flight may overshoot. Counting in the decision would make all of one user's logins conflict. */
  async requireRoomFor({ uid }: LoggedInUser): Promise<void> {
    const { count } = await this.store.snapshot().total(CODES.where({ userUID: uid }));
    if (count < MAX_PENDING_CODES) return;
    const message = `this user has ${MAX_PENDING_CODES} authorization codes that are not yet redeemed`;
    throw new LimitExceeded('pending codes', `${message}; try again later`);
  }

  /** Spends the code and issues its token in one append. Gives nothing for a code that is unknown or spent. */
  async redeem(redemption: Redemption, requestId: string): Promise<TokenResponse | undefined> {
    const found = await this.find(redemption.code);
    if (!found) return undefined;
    const { user, since } = loginOf(found);
    if (!(await this.providers.stillExists(user, requestId)))
      throw new OAuthError('invalid_grant', 'the user of the code no longer exists');

    const origin = originOfGrant(user, requestId);
    return this.revocations.decide(origin, dependenciesOfCode(found), since, (change) => {
      const code = change.get(OAuthAuthorizeToken, found.metadata.name);
      if (!code || code.metadata.uid !== found.metadata.uid) return undefined;
      const client = currentClient(change, redemption.client);
      requireRedeemable(change, code, { ...redemption, client });
      change.delete(OAuthAuthorizeToken, code, 'authorization-code.redeemed');
      return issueToken(
        change,
        this.quotas,
        { user, client, scopes: code.scopes, redirectUri: code.redirectURI },
        code,
      );
    });
  }

  /** A code that comes twice has leaked, and there is no telling who came first (RFC 6749, 4.1.2). */
  async revokeReplayed(redemption: Redemption, requestId: string): Promise<void> {
    if (!(await this.revokeTokenOf(redemption, 'code-replay', requestId))) return;
    const fields = { requestId, client: redemption.client.id };
    this.logger.warn(fields, 'a code was used twice, so its token is revoked');
  }

  /** Whether there was such a token. `job` is the event's actor. */
  async revokeTokenOf({ client, code }: Redemption, job: string, requestId: string): Promise<boolean> {
    const revoke = (change: Change) => {
      for (const { name } of change.find(TOKENS.where({ authorizeToken: oauthTokenName(code) }))) {
        const token = change.get(OAuthAccessToken, name);
        if (token?.clientName === client.id && isGrantedTo(token, client))
          change.delete(OAuthAccessToken, token);
      }
    };
    const { events } = await this.store.decide({ ...systemOrigin(job), requestId }, revoke);
    return events.length > 0;
  }
}
