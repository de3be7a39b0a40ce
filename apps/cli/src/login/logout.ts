import { OAUTH_TOKEN_PREFIX, OAuthAccessToken, oauthTokenName } from '@postern/api';
import { connect, ignoring } from '../client/api-client.js';
import { editKubeconfig, readKubeconfigs } from '../client/kubeconfig-files.js';
import type { Kubeconfig } from '../client/kubeconfig.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { print } from '../terminal/print.js';

/** The token stays in the kubeconfig until the server confirms the revocation, so that the user can try again. */
export async function logOut(options: ClientOptions): Promise<void> {
  const api = await connect(options);
  const { server, token } = api.connection;
  if (!token?.startsWith(OAUTH_TOKEN_PREFIX))
    throw new CommandError('there is no login to end: this context has no OAuth token');
  await api.send('DELETE', api.pathOf(OAuthAccessToken, oauthTokenName(token))).catch(ignoring(401));

  const holdsToken = ({ user }: Kubeconfig['users'][number]) => user.token?.trim() === token;
  for (const { path, config } of await readKubeconfigs(options)) {
    if (!config.users.some(holdsToken)) continue;
    await editKubeconfig(path, ({ users, ...rest }) => ({
      ...rest,
      users: users.map((entry) =>
        holdsToken(entry) ? { ...entry, user: { ...entry.user, token: undefined } } : entry,
      ),
    }));
  }
  print(`Logged out of ${server}.`);
}
