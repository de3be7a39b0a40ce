import { OAUTH_TOKEN_PREFIX } from '@postern/api';
import { BUILT_IN_CLIENTS } from '@postern/contracts';
import { z } from 'zod';
import type { ApiClient } from '../client/api-client.js';
import { parseJson } from '../client/transport.js';
import { CommandError } from '../command-error.js';
import { OAuthServer } from '../login/oauth-server.js';
import { withTokens } from './cache.js';
import { currentToken } from './current-token.js';
import { endpointsOf, saveLogin } from './logins.js';

/** A token like those that the plugin gets itself: it allows all that its user may do, and a logout can revoke it. */
const loginToken = z.object({
  client_id: z.enum([BUILT_IN_CLIENTS.challenging, BUILT_IN_CLIENTS.cli]),
  scope: z.string().refine((scope) => scope.split(' ').includes('user:full')),
  expires_in: z.number().optional(),
});

/**
 * Lets the plugin go on with the token of a command-line login, unless it has a login of its own that works.
 * Returns false, and changes nothing, for any other credential.
 */
export async function adoptToken(api: ApiClient, user: string): Promise<boolean> {
  const { server, tls, token: accessToken } = api.connection;
  // The server prefers a certificate, so the token may be someone else's.
  if (tls.cert || !accessToken?.startsWith(OAUTH_TOKEN_PREFIX)) return false;
  const oauth = await OAuthServer.of(api);
  const endpoints = await endpointsOf(oauth);
  const askedAt = Date.now();
  const { statusCode, text } = await oauth.transport.request(endpoints.info, {
    method: 'GET',
    headers: { authorization: `Bearer ${accessToken}` },
  });
  if (statusCode !== 200) throw new CommandError(`${endpoints.info} answered HTTP ${statusCode}`);
  const { data } = loginToken.safeParse(parseJson(text));
  if (!data) return false;

  const expiresAt = data.expires_in === undefined ? undefined : askedAt + data.expires_in * 1000;
  const tokens = { clientId: data.client_id, accessToken, expiresAt };
  await currentToken({ account: { server, user }, method: {}, interactive: false, tls }).catch(
    (error: unknown) => {
      if (!(error instanceof CommandError)) throw error;
      return saveLogin(withTokens({ server, user, tls, endpoints }, tokens));
    },
  );
  return true;
}
