import { message, type Traced } from './message.js';

export const OAUTH_PATHS = {
  metadata: '/.well-known/oauth-authorization-server',
  authorize: '/oauth/authorize',
  approve: '/oauth/authorize/approve',
  token: '/oauth/token',
  tokenRequest: '/oauth/token/request',
  tokenDisplay: '/oauth/token/display',
  tokenImplicit: '/oauth/token/implicit',
  info: '/oauth/info',
  login: '/login',
  callback: '/oauth2callback',
  logout: '/logout',
  openIDConfiguration: '/.well-known/openid-configuration',
  keys: '/oauth/keys',
  userInfo: '/oauth/userinfo',
  revoke: '/oauth/revoke',
  introspect: '/oauth/introspect',
  endSession: '/oauth/logout',
  deviceAuthorization: '/oauth/device',
  deviceVerification: '/device',
} as const;

export const DEVICE_GRANT_TYPE = 'urn:ietf:params:oauth:grant-type:device_code';

/** Where an identity provider sends the browser back to. */
export const callbackUrl = (oauthUrl: string, provider: string) =>
  `${oauthUrl}${OAUTH_PATHS.callback}/${encodeURIComponent(provider)}`;

export const BUILT_IN_CLIENTS = {
  browser: 'openshift-browser-client',
  challenging: 'openshift-challenging-client',
  cli: 'openshift-cli-client',
  console: 'postern-console',
} as const;

/** The discovery document (RFC 8414), which both the API and the OAuth server publish. */
export function oauthMetadata(issuer: string) {
  return {
    issuer,
    authorization_endpoint: issuer + OAUTH_PATHS.authorize,
    token_endpoint: issuer + OAUTH_PATHS.token,
    scopes_supported: [
      'user:check-access',
      'user:full',
      'user:info',
      'user:list-projects',
      'user:list-scoped-projects',
    ],
    response_types_supported: ['code', 'token'],
    grant_types_supported: ['authorization_code', 'implicit'],
    code_challenge_methods_supported: ['plain', 'S256'],
  };
}

/** Extends a token that has an inactivity timeout, unless it has timed out. `lapsesAt` is its new deadline, in epoch milliseconds. */
export const recordTokenUse = message<Pick<Traced, 'position'> & { name: string }, { lapsesAt: number }>(
  'oauth-server',
  'record-token-use',
);

/** The user name of the account whose valid token this is, whatever its audience. */
export const identifyAccountToken = message<Traced & { token: string }, { userName?: string }>(
  'service-accounts',
  'identify-token',
);

/** Deletes the sessions, codes and tokens of a user who is disabled. It does nothing for one who is not. */
export const revokeLoginsOf = message<Pick<Traced, 'requestId'> & { user: string }, object>(
  'oauth-server',
  'revoke-logins-of',
);
