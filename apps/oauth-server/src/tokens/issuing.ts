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
import { recordedProjects, type LoggedInUser, type Origin } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import type { Quotas } from '@postern/resources';
import type { Client } from '../clients/client.js';
import { randomSecret } from '../secrets.js';
import { IDENTITY, uidAnnotations } from './annotations.js';
import { requireRoomForToken } from './token-quota.js';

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

export function issueCode(
  change: Change,
  grant: Grant & { codeChallenge?: string; identity?: string },
): string {
  const { client, scopes, codeChallenge, identity } = grant;
  const annotations = {
    ...uidAnnotations(change, client, scopes),
    ...(identity && { [IDENTITY]: identity }),
  };
  const { secret, fields } = newToken(OAuthAuthorizeToken, grant, annotations);
  change.put(OAuthAuthorizeToken, {
    ...fields,
    expiresIn: CODE_LIFETIME_SECONDS,
    ...(codeChallenge && { codeChallenge, codeChallengeMethod: 'S256' }),
  });
  return secret;
}

/** `code` is the code that is spent for it. */
export function issueToken(
  change: Change,
  quotas: Quotas,
  grant: Grant,
  code?: OAuthAuthorizeToken,
): TokenResponse {
  requireRoomForToken(change, quotas, grant.user);
  const annotations = uidAnnotations(change, grant.client, grant.scopes, code && recordedProjects(code));
  const { secret, fields } = newToken(OAuthAccessToken, grant, annotations);
  const lifetimes = lifetimesOf(grant.client, change.get(OAuthConfig, OAUTH_CONFIG_NAME));
  change.put(OAuthAccessToken, { ...fields, ...lifetimes, authorizeToken: code?.metadata.name });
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

function newToken(
  kind: Kind,
  { user, client, scopes, redirectUri }: Grant,
  annotations: Record<string, string>,
) {
  const secret = OAUTH_TOKEN_PREFIX + randomSecret();
  const fields = {
    apiVersion: apiVersionOf(kind),
    kind: kind.kind,
    metadata: { name: oauthTokenName(secret), annotations },
    clientName: client.id,
    userName: user.name,
    userUID: user.uid,
    scopes,
    redirectURI: redirectUri,
  };
  return { secret, fields };
}
