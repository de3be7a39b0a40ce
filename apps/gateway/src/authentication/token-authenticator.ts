import { Injectable } from '@nestjs/common';
import { AccountTokenVerifier } from '@postern/account-tokens';
import { GROUPS, type UserInfo } from '@postern/api';
import { EventStore } from '@postern/event-store';
import { isOpenIDScope, scopesOf } from '@postern/rbac';
import { Settings } from '@postern/settings';
import type { AuthenticatedUser } from '../request/call.js';
import { PolicyEvaluator } from '../storage/policy-evaluator.js';
import { OAuthTokenVerifier } from './oauth-token-verifier.js';

/** Authenticates the bearer tokens of users and of service accounts. Pass the read barrier first. */
@Injectable()
export class TokenAuthenticator {
  private readonly accountTokens: AccountTokenVerifier;

  constructor(
    private readonly oauthTokens: OAuthTokenVerifier,
    private readonly evaluator: PolicyEvaluator,
    store: EventStore,
    { publicUrl }: Settings,
  ) {
    this.accountTokens = new AccountTokenVerifier(store, publicUrl);
  }

  /** Returns nothing for a token that is not valid now. Without `audiences` it must be for the API itself. */
  async authenticate(token: string, audiences?: readonly string[]): Promise<AuthenticatedUser | undefined> {
    const found: AuthenticatedUser | undefined =
      (await this.oauthTokens.verify(token, audiences)) ??
      (await this.accountTokens.verify(token, audiences?.length ? audiences : undefined));
    if (!found || this.evaluator.policy().isDisabled(found.user.name)) return undefined;
    const { user, audiences: validFor, tokenName, sessionName, secretName, requesters } = found;
    return {
      user: asAuthenticated(user),
      audiences: validFor,
      tokenName,
      sessionName,
      secretName,
      requesters,
    };
  }

  /** For another server, which may ignore scopes. So a token that has only OpenID's scopes is not valid. */
  async review(token: string, audiences?: readonly string[]): Promise<AuthenticatedUser | undefined> {
    const found = await this.authenticate(token, audiences);
    return found && !scopesOf(found.user).some(isOpenIDScope) ? found : undefined;
  }
}

export function asAuthenticated(user: UserInfo): UserInfo {
  if (user.groups.includes(GROUPS.authenticated)) return user;
  const { name, uid, groups, extra } = user;
  return { name, uid, groups: [...groups, GROUPS.authenticated], extra };
}
