// kubectl waits for this file's imports before every command, so none of them loads a package.
import { posternUrl } from '../client/server-url.js';
import type { LoginMethod } from '../login/login-method.js';
import { type AccessToken, recentlyCheckedToken, recordCheck } from './checked-token.js';
import { readExecInfo, requireServedBy } from './exec-info.js';

/** Implements client-go's ExecCredential protocol. Only the credential goes to standard output. */
export async function printCredential(address: string, user: string, method: LoginMethod): Promise<void> {
  const account = { server: posternUrl(address), user };
  const { apiVersion, interactive, cluster } = readExecInfo(process.env.KUBERNETES_EXEC_INFO);
  if (cluster) requireServedBy(account, cluster.server);

  let token = await recentlyCheckedToken(account);
  if (!token) {
    const { currentToken } = await import('./current-token.js');
    token = await currentToken({ account, method, interactive, tls: cluster?.tls });
    await recordCheck(account);
  }
  const status = { token: token.accessToken, expirationTimestamp: expirationOf(token) };
  console.log(JSON.stringify({ apiVersion, kind: 'ExecCredential', status }));
}

/** A long-running client asks again at this time. In an outage, the time to refresh may have passed. */
function expirationOf({ refreshAt, expiresAt }: AccessToken): string | undefined {
  const time = refreshAt !== undefined && refreshAt > Date.now() ? refreshAt : expiresAt;
  return time === undefined ? undefined : new Date(time).toISOString();
}
