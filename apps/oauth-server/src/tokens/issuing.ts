import {
  apiVersionOf,
  durationSeconds,
  MAX_TOKEN_SECONDS,
  OAUTH_CONFIG_NAME,
  OAUTH_TOKEN_PREFIX,
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthConfig,
  oauthTokenName,
  type Kind,
} from '@postern/api';
import type { LoggedInUser, Origin } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import type { Client } from '../clients/client.js';
import { randomSecret } from '../secrets.js';

const CODE_LIFETIME_SECONDS = 300;
const DEFAULT_TOKEN_LIFETIME_SECONDS = 86_400;

/** What a user lets a client do. */
export interface Grant {
  user: LoggedInUser;
  client: Client;
  scopes: string[];
  redirectUri: string;
}

export interface TokenResponse {
  access_token: string;
  token_type: 'Bearer';
  /** Absent if the token never expires. */
  expires_in?: number;
  scope: string;
}

export const originOfGrant = ({ name, uid }: LoggedInUser, requestId: string): Origin => ({
  actor: { name, uid },
  requestId,
});

export function issueCode(change: Change, grant: Grant & { codeChallenge?: string }): string {
  const { secret, fields } = newToken(OAuthAuthorizeToken, grant);
  const { codeChallenge } = grant;
  change.put(OAuthAuthorizeToken, {
    ...fields,
    expiresIn: CODE_LIFETIME_SECONDS,
    ...(codeChallenge && { codeChallenge, codeChallengeMethod: 'S256' }),
  });
  return secret;
}

/** `codeName` is the name of the code that is spent for it. */
export function issueToken(change: Change, grant: Grant, codeName?: string): TokenResponse {
  const { secret, fields } = newToken(OAuthAccessToken, grant);
  const lifetimes = lifetimesOf(grant.client, change.get(OAuthConfig, OAUTH_CONFIG_NAME));
  change.put(OAuthAccessToken, { ...fields, ...lifetimes, authorizeToken: codeName });
  return tokenResponse(secret, grant.scopes, lifetimes.expiresIn ?? Infinity);
}

export function tokenResponse(token: string, scopes: string[], secondsLeft: number): TokenResponse {
  return {
    access_token: token,
    token_type: 'Bearer',
    ...(secondsLeft < Infinity && { expires_in: secondsLeft }),
    scope: scopes.join(' '),
  };
}

/** A client's 0 means no limit, while the cluster's 0 means the default. */
function lifetimesOf(client: Client, config: OAuthConfig | undefined) {
  const { accessTokenMaxAgeSeconds, accessTokenInactivityTimeout = '0' } = config?.spec.tokenConfig ?? {};
  const maxAge =
    client.accessTokenMaxAgeSeconds ?? (accessTokenMaxAgeSeconds || DEFAULT_TOKEN_LIFETIME_SECONDS);
  const timeout = client.accessTokenInactivityTimeoutSeconds ?? durationSeconds(accessTokenInactivityTimeout);
  const limit = (seconds = 0) => Math.min(seconds, MAX_TOKEN_SECONDS) || undefined;
  return { expiresIn: limit(maxAge), inactivityTimeoutSeconds: limit(timeout) };
}

function newToken(kind: Kind, { user, client, scopes, redirectUri }: Grant) {
  const secret = OAUTH_TOKEN_PREFIX + randomSecret();
  const fields = {
    apiVersion: apiVersionOf(kind),
    kind: kind.kind,
    metadata: { name: oauthTokenName(secret) },
    clientName: client.id,
    userName: user.name,
    userUID: user.uid,
    scopes,
    redirectURI: redirectUri,
  };
  return { secret, fields };
}
