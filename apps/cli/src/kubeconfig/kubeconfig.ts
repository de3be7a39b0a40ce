import { clusterUrl, contextName, kubeconfigOf } from '@postern/clusters/kubeconfig';
import { type ApiClient, connect } from '../client/api-client.js';
import { methodOf } from '../client/exec-plugin.js';
import { currentContext, editKubeconfig, kubeconfigText } from '../client/kubeconfig-files.js';
import { findEntry, primaryKubeconfig, readKubeconfigs } from '../client/kubeconfig-files.js';
import { upsert } from '../client/kubeconfig.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { adoptToken } from '../credential/adopt-token.js';
import { execConfig, thisProgram } from '../credential/exec-config.js';
import { type LoginMethod, loginMethodArguments } from '../login/login-method.js';
import { fetchCaller } from '../login/whoami.js';
import { note, print, printJson, printLines, warn } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';
import { type ClusterContexts, contextOf, unusableContexts, withClusterContexts } from './contexts.js';
import { usableClusters } from './usable-clusters.js';

type KubeconfigOptions = ClientOptions & LoginMethod;

interface Access {
  api: ApiClient;
  username: string;
  clusters: string[];
}

export async function kubeconfig(options: KubeconfigOptions): Promise<void> {
  if (options.as !== undefined && !options.output)
    throw new CommandError("--as needs -o yaml, which prints that user's kubeconfig");
  const api = await connect(options, { mayBeNew: !options.output });
  if (!api.connection.token && !api.connection.tls.cert)
    throw new CommandError('you are not logged in: run postern login');
  const [{ username }, clusters] = await Promise.all([fetchCaller(api), usableClusters(api)]);
  if (clusters.length === 0) note(`"${username}" has no grant on any connected cluster.`);
  const access = { api, username, clusters };
  if (options.output) printKubeconfig(access, options);
  else await saveContexts(access, options);
}

function printKubeconfig({ api, username, clusters }: Access, options: KubeconfigOptions): void {
  requirePerson(username);
  const { server, tls } = api.connection;
  const config = kubeconfigOf({
    server,
    username,
    clusters,
    certificateAuthority: tls.ca,
    loginArguments: loginMethodArguments(chosenMethod(api, options)),
    // Another person's file is for another machine.
    program: options.as === undefined ? thisProgram() : undefined,
  });
  const checks = {
    'tls-server-name': tls.servername,
    'insecure-skip-tls-verify': tls.rejectUnauthorized ? undefined : true,
  };
  for (const { cluster } of config.clusters) Object.assign(cluster, checks);
  for (const { context } of config.contexts) Object.assign(context, { namespace: options.namespace });
  if (options.output === 'json') printJson(config);
  else printLines(kubeconfigText(config).trimEnd());
}

async function saveContexts(access: Access, options: KubeconfigOptions): Promise<void> {
  const { api, username, clusters } = access;
  const { server, tls } = api.connection;
  const files = await readKubeconfigs(options, process.env, { mayBeNew: true });
  const current = currentContext(files, options);
  const namespace = { chosen: options.namespace, initial: current?.context.namespace };
  const wanted = { server, tls, username, clusters, namespace, user: contextName(server, username) };
  for (const name of files.flatMap(({ config }) => unusableContexts(config, wanted)))
    warn(`the context "${name}" leads to a cluster that is gone, or on which you have no grant`);
  const [first] = clusters;
  if (first === undefined) return;

  const ownEntry = options.token === undefined ? current?.context.user : undefined;
  const hasLogin = pluginMethod(api) !== undefined || (await adoptToken(api, username));
  // The plugin cannot stand in for a certificate, an account's token or a scoped token, and must not replace one.
  const reused = hasLogin
    ? undefined
    : (ownEntry ?? findEntry(files, ({ users }) => users, wanted.user)?.name);
  if (!reused) requirePerson(username);
  const exec = execConfig({ server, user: username }, chosenMethod(api, options));
  const path = primaryKubeconfig(options);
  await editKubeconfig(path, (config) => ({
    ...withClusterContexts(config, { ...wanted, user: reused ?? wanted.user }),
    users: reused ? config.users : upsert(config.users, { name: wanted.user, user: { exec } }),
    ...(!current && { 'current-context': contextOf(wanted, first) }),
  }));

  report(wanted, path);
  if (reused) note(`They use the credential of the user entry "${reused}".`);
  else if (!hasLogin) note('The first command in one of them asks you to log in.');
}

function report(wanted: ClusterContexts, path: string): void {
  const { server, clusters } = wanted;
  printTable(
    ['CLUSTER', 'CONTEXT', 'SERVER'],
    clusters.map((name) => [name, contextOf(wanted, name), clusterUrl(server, name)]),
  );
  print(`Saved in ${path}. Switch with: kubectl config use-context <context>`);
}

const pluginMethod = ({ connection: { plugin } }: ApiClient) => plugin && methodOf(plugin);

function chosenMethod(api: ApiClient, options: KubeconfigOptions): LoginMethod {
  const isChosen = loginMethodArguments(options).length > 0 || options.as !== undefined;
  return isChosen ? options : (pluginMethod(api) ?? {});
}

function requirePerson(username: string): void {
  if (username.startsWith('system:'))
    throw new CommandError(
      `"${username}" cannot log in, so the plugin could get no token. Run this without -o and --token, in a context of that user`,
    );
}
