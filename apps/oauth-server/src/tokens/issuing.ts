import {
  durationSeconds,
  MAX_TOKEN_SECONDS,
  OAUTH_CONFIG_NAME,
  OAUTH_TOKEN_PREFIX,
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthConfig,
  oauthTokenName,
  typeMetaOf,
  type Kind,
} from '@postern/api';
import { recordedProjects, type LoggedInUser, type Origin } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import type { Quotas } from '@postern/resources';
import type { Client } from '../clients/client.js';
import { randomSecret } from '../secrets.js';
import { TOKENS } from '../storage.js';
import { IDENTITY, uidAnnotations, type Annotations } from './annotations.js';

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
  uow: UnitOfWork,
  grant: Grant & { codeChallenge?: string; identity?: string },
): string {
  const { client, scopes, codeChallenge, identity } = grant;
  const annotations = {
    ...uidAnnotations(uow, client, scopes),
    ...(identity && { [IDENTITY]: identity }),
  };
  const { secret, fields } = newToken(OAuthAuthorizeToken, grant, annotations);
  uow.put(OAuthAuthorizeToken, {
    ...fields,
    expiresIn: CODE_LIFETIME_SECONDS,
    ...(codeChallenge && { codeChallenge, codeChallengeMethod: 'S256' }),
  });
  return secret;
}

/** `code` is the authorization code that is being exchanged, if there is one. */
export function issueToken(
  uow: UnitOfWork,
  quotas: Quotas,
  grant: Grant,
  code?: OAuthAuthorizeToken,
): TokenResponse {
  requireRoomForToken(uow, quotas, grant.user);
  const annotations = uidAnnotations(uow, grant.client, grant.scopes, code && recordedProjects(code));
  const { secret, fields } = newToken(OAuthAccessToken, grant, annotations);
  const lifetimes = lifetimesOf(grant.client, uow.get(OAuthConfig, OAUTH_CONFIG_NAME));
  uow.put(OAuthAccessToken, { ...fields, ...lifetimes, authorizeToken: code?.metadata.name });
  return tokenResponse(secret, grant.scopes, lifetimes.expiresIn ?? Infinity);
}

/** Enforces the token quota before a token is stored. It ignores the tokens of an earlier user of the name. */
export function requireRoomForToken(
  uow: UnitOfWork,
  quotas: Quotas,
  user: LoggedInUser,
  warn?: (text: string) => void,
): void {
  const holder = { query: TOKENS.where({ userName: user.name, userUID: user.uid }), name: user.name };
  quotas.requireRoom(uow, 'tokensPerUser', holder, warn);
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

function newToken(kind: Kind, { user, client, scopes, redirectUri }: Grant, annotations: Annotations) {
  const secret = OAUTH_TOKEN_PREFIX + randomSecret();
  const fields = {
    ...typeMetaOf(kind),
    metadata: { name: oauthTokenName(secret), annotations },
    clientName: client.id,
    userName: user.name,
    userUID: user.uid,
    scopes,
    redirectURI: redirectUri,
  };
  return { secret, fields };
}
