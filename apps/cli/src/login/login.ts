import { Project } from '@postern/api';
import { contextName } from '@postern/clusters/kubeconfig';
import { ApiClient, ignoring, isApiError } from '../client/api-client.js';
import { type Connection, tlsOptions } from '../client/connection.js';
import { currentContext, editKubeconfig, findEntry, primaryKubeconfig } from '../client/kubeconfig-files.js';
import { readKubeconfigs, type KubeconfigFile } from '../client/kubeconfig-files.js';
import type { ClientOptions } from '../client/options.js';
import { serverUrl, splitClusterUrl } from '../client/server-url.js';
import { CommandError } from '../command-error.js';
import { execConfig } from '../credential/exec-config.js';
import { beginLogin, saveLogin } from '../credential/logins.js';
import { usableClusters } from '../kubeconfig/usable-clusters.js';
import { print, warn } from '../terminal/print.js';
import type { PasswordOptions } from '../terminal/prompt.js';
import type { LoginMethod } from './login-method.js';
import { loginFailed, OAuthServer } from './oauth-server.js';
import { obtainTokens } from './obtain-tokens.js';
import { withLogin } from './saved-login.js';
import { fetchCaller } from './whoami.js';

export interface LoginOptions extends ClientOptions, PasswordOptions, LoginMethod {
  exec?: boolean;
}

export async function logIn(options: LoginOptions): Promise<void> {
  if (options.as !== undefined || options.asGroup)
    throw new CommandError('login takes no --as: pass --username');
  const files = await readKubeconfigs(options, process.env, { mayBeNew: true });
  const anonymous = await anonymousConnection(files, options);
  const given = options.token?.trim();
  const server = await ApiClient.open({ ...anonymous, token: given });
  const cached = options.exec ? await beginLogin(server, options) : undefined;
  const token = given ?? (cached ?? (await obtainTokens(await OAuthServer.of(server), options))).accessToken;
  if (!token) throw loginFailed('the token is empty');

  const api = server.withToken(token);
  const { username } = await fetchCaller(api).catch((error: unknown) => {
    throw isApiError(error, 401) ? loginFailed('the token is invalid or has expired') : error;
  });
  const projects = ((await api.list(Project).catch(ignoring(403))) ?? []).map(
    ({ metadata }) => metadata.name,
  );
  const earlier = findEntry(files, ({ contexts }) => contexts, contextName(anonymous.server, username));
  const namespace =
    options.namespace ??
    [earlier?.context.namespace, 'default', projects[0]].find((name) => name && projects.includes(name));

  if (cached) await saveLogin(cached);
  const credential = cached ? { exec: execConfig(cached, options) } : { token };
  await editKubeconfig(primaryKubeconfig(options), (config) =>
    withLogin(config, { ...anonymous, credential, username, namespace }),
  );
  print(`Logged in to ${anonymous.server} as "${username}".`);
  if (!namespace) print('You have no project yet. Make one with: postern new-project <name>');
  else
    print(
      `Using project "${namespace}".${projects.length > 1 ? ` You can see ${projects.length}: postern projects` : ''}`,
    );
  await warnOfUnusableCluster(api);
}

/** The login is Postern's, so it succeeds whatever cluster the address names. */
async function warnOfUnusableCluster(api: ApiClient): Promise<void> {
  const { cluster } = api.connection;
  if (cluster === undefined) return;
  const usable = await usableClusters(api).catch(ignoring(403));
  if (usable && !usable.includes(cluster))
    warn(`you have no grant on a cluster "${cluster}" yet, or there is no such cluster`);
}

/** Uses no saved credentials, and only the TLS settings that were saved for this same Postern. */
async function anonymousConnection(
  files: readonly KubeconfigFile[],
  options: LoginOptions,
): Promise<Connection> {
  const { name, context } = currentContext(files, options) ?? {};
  const current = findEntry(files, ({ clusters }) => clusters, context?.cluster);
  const server = serverUrl(options.server ?? current?.cluster.server);
  const saved = files.flatMap(({ path, config }) => config.clusters.map((entry) => ({ ...entry, path })));
  const addressOf = (entry: typeof current) => entry?.cluster.server?.replace(/\/$/, '') ?? '';
  const postern = splitClusterUrl(server).server;
  const ofPostern = [current, ...saved].filter(
    (entry) => splitClusterUrl(addressOf(entry)).server === postern,
  );
  const known = ofPostern.find((entry) => addressOf(entry) === server) ?? ofPostern[0];
  return {
    server,
    context: options.server === undefined ? name : undefined,
    namespace: 'default',
    tls: await tlsOptions({ ...options, server: undefined }, known),
  };
}
