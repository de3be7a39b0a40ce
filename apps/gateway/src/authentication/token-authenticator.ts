import type { UserInfo } from '@postern/api';

export interface Authenticated {
  /** With its stored groups and those of its kind of token, but not yet `system:authenticated`. */
  user: UserInfo;
  /** Those of the wanted audiences that the token is for. */
  audiences?: string[];
  /** The name of the OAuthAccessToken, which may always delete itself. */
  tokenName?: string;
  /** The Secret whose deletion revokes an account's token. */
  secretName?: string;
}

/** Checks one kind of bearer token against the stored objects. The caller has passed the read barrier. */
export interface TokenAuthenticator {
  /**
   * Gives nothing for a token of another kind, or one that is not valid now.
   * Without `audiences` the token must be for the API itself.
   */
  authenticate(
    token: string,
    audiences?: readonly string[],
  ): Promise<Authenticated | undefined> | Authenticated | undefined;
}
