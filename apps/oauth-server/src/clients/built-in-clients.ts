import { OAuthClient, typeMetaOf } from '@postern/api';
import { BUILT_IN_CLIENTS, OAUTH_PATHS } from '@postern/contracts';
import type { Settings } from '@postern/settings';
import { randomSecret } from '../secrets.js';

type BuiltIn = Pick<OAuthClient, 'redirectURIs' | 'respondWithChallenges'>;

function builtInFields(name: string, { publicUrl, oauthPublicUrl }: Settings): BuiltIn | undefined {
  const { browser, challenging, cli, console } = BUILT_IN_CLIENTS;
  return new Map<string, BuiltIn>([
    [browser, { redirectURIs: [oauthPublicUrl + OAUTH_PATHS.tokenDisplay] }],
    [
      challenging,
      { redirectURIs: [oauthPublicUrl + OAUTH_PATHS.tokenImplicit], respondWithChallenges: true },
    ],
    [cli, { redirectURIs: ['http://127.0.0.1/callback', 'http://[::1]/callback'] }],
    [console, { redirectURIs: [`${publicUrl}/console/callback`] }],
  ]).get(name);
}

/** The built-in client of this name, if there is one. It keeps the existing metadata, lifetimes and secret. */
export function builtInClient(
  name: string,
  settings: Settings,
  existing?: OAuthClient,
): OAuthClient | undefined {
  const fields = builtInFields(name, settings);
  if (!fields) return undefined;
  return {
    ...typeMetaOf(OAuthClient),
    metadata: existing?.metadata ?? { name },
    accessTokenMaxAgeSeconds: existing?.accessTokenMaxAgeSeconds,
    accessTokenInactivityTimeoutSeconds: existing?.accessTokenInactivityTimeoutSeconds,
    secret: name === BUILT_IN_CLIENTS.browser ? existing?.secret || randomSecret() : undefined,
    grantMethod: 'auto',
    scopeRestrictions: [],
    ...fields,
  };
}
