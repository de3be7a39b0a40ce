import { Inject, Injectable } from '@nestjs/common';
import { GROUPS, type UserInfo } from '@postern/api';
import type { Authenticated, TokenAuthenticator } from './token-authenticator.js';

/** The injection token of the list of {@link TokenAuthenticator}s. */
export const TOKEN_AUTHENTICATORS = Symbol('token authenticators');

/** Bearer tokens of every kind. */
@Injectable()
export class Tokens {
  constructor(@Inject(TOKEN_AUTHENTICATORS) private readonly authenticators: readonly TokenAuthenticator[]) {}

  async authenticate(token: string, audiences?: readonly string[]): Promise<Authenticated | undefined> {
    for (const authenticator of this.authenticators) {
      const found = await authenticator.authenticate(token, audiences);
      if (!found) continue;
      const { user, tokenName, secretName } = found;
      return { user: asAuthenticated(user), audiences: found.audiences, tokenName, secretName };
    }
    return undefined;
  }
}

export function asAuthenticated(user: UserInfo): UserInfo {
  if (user.groups.includes(GROUPS.authenticated)) return user;
  const { name, uid, groups, extra } = user;
  return { name, uid, groups: [...groups, GROUPS.authenticated], extra };
}
