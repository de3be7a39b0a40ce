// Begins and ends the logins that the plugin keeps.
import { OAUTH_PATHS } from '@postern/contracts';
import type { ApiClient } from '../client/api-client.js';
import type { Connection } from '../client/connection.js';
import type { LoginMethod } from '../login/login-method.js';
import { OAuthServer } from '../login/oauth-server.js';
import { obtainTokens } from '../login/obtain-tokens.js';
import { oauthTransport, postForm } from '../login/token-endpoint.js';
import { fetchCaller } from '../login/whoami.js';
import { warn } from '../terminal/print.js';
import type { PasswordOptions } from '../terminal/prompt.js';
import type { Account } from './account.js';
import { type CachedLogin, deleteLogin, readLogin, withTokens, writeLogin } from './cache.js';
import { withLock } from './lock.js';

/** Logs in with a refresh token, and saves nothing yet. */
export async function beginLogin(
  api: ApiClient,
  method: LoginMethod & PasswordOptions,
): Promise<CachedLogin> {
  const { server, tls } = api.connection;
  const oauth = await OAuthServer.of(api);
  const endpoints = await endpointsOf(oauth);
  const tokens = await obtainTokens(oauth, method, { offline: true });
  if (!tokens.refreshToken)
    warn('the server issued no refresh token, so you must log in again when the token expires');
  const { username } = await fetchCaller(api.withToken(tokens.accessToken));
  return withTokens({ server, user: username, tls, endpoints }, tokens);
}

export async function endpointsOf(oauth: OAuthServer): Promise<CachedLogin['endpoints']> {
  return {
    token: oauth.metadata.token_endpoint,
    info: oauth.metadata.issuer + OAUTH_PATHS.info,
    revocation: await oauth.endpoint('revocation_endpoint', '--exec'),
  };
}

/** Replaces the account's login. The earlier one is revoked, because no logout could find it any more. */
export async function saveLogin(login: CachedLogin): Promise<void> {
  const earlier = await withLock(login, 'cache', async () => {
    const replaced = await readLogin(login);
    await writeLogin(login);
    return replaced;
  });
  if (earlier && earlier.accessToken !== login.accessToken)
    await revokeLogin({ ...earlier, tls: login.tls }).catch((error: unknown) =>
      warn(`the earlier login is not revoked: ${error instanceof Error ? error.message : String(error)}`),
    );
}

/** Returns whether there was a login. It stays in the cache until the server confirms the revocation. */
export function endLogin(account: Account, tls: Connection['tls']): Promise<boolean> {
  return withLock(account, 'cache', async () => {
    const login = await readLogin(account);
    if (login) await revokeLogin({ ...login, tls });
    await deleteLogin(account);
    return login !== undefined;
  });
}

export async function revokeLogin({ tls, endpoints, clientId, ...tokens }: CachedLogin): Promise<void> {
  const transport = oauthTransport(tls);
  // The access token outlives a refresh token that has expired.
  for (const token of [tokens.refreshToken, tokens.accessToken])
    if (token) await postForm(transport, endpoints.revocation, { client_id: clientId, token });
}
