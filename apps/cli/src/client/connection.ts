import { dirname, resolve } from 'node:path';
import { decodeText, readText } from '@postern/files';
import { CommandError } from '../command-error.js';
import { cannotRead } from '../file-errors.js';
import { type ExecUser, runExecPlugin } from './exec-plugin.js';
import { currentContext, findEntry, readKubeconfigs } from './kubeconfig-files.js';
import type { Kubeconfig } from './kubeconfig.js';
import type { ClientOptions } from './options.js';
import { serverUrl } from './server-url.js';

export interface Connection {
  server: string;
  /** In an ApiClient: the connected cluster that the address named. `server` is then Postern's own. */
  cluster?: string;
  /** The context that the server came from. Unset if it came from a flag. */
  context?: string;
  namespace: string;
  token?: string;
  /** The user's credential plugin. It runs only in {@link withCredentials}, since it may start a login. */
  plugin?: ExecUser;
  impersonate?: { user: string; groups: readonly string[] };
  /** Options for `tls.connect`. */
  tls: { ca?: string; cert?: string; key?: string; servername?: string; rejectUnauthorized: boolean };
}

/** Resolves flags and kubeconfigs as kubectl does: a flag wins, and then the first file that has an entry. */
export async function resolveConnection(
  options: ClientOptions,
  env = process.env,
  { mayBeNew = false } = {},
): Promise<Connection> {
  const files = await readKubeconfigs(options, env, { mayBeNew });
  const { name, context } = currentContext(files, options) ?? {};
  const cluster = findEntry(files, ({ clusters }) => clusters, context?.cluster);
  const user = findEntry(files, ({ users }) => users, context?.user);
  if (context?.user && !user && options.token === undefined)
    throw new CommandError(`the context's user "${context.user}" does not exist`);

  const server = serverUrl(options.server ?? cluster?.cluster.server);
  const tls = await tlsOptions(options, cluster);
  return {
    server,
    context: options.server === undefined ? name : undefined,
    namespace: options.namespace || context?.namespace || 'default',
    impersonate: impersonation(options),
    ...(await credentials(options, user, tls)),
  };
}

/** Runs the connection's plugin, if it has one. */
export async function withCredentials(connection: Connection): Promise<Connection> {
  const { plugin } = connection;
  return plugin ? { ...connection, ...(await runExecPlugin(plugin, connection)) } : connection;
}

function impersonation({ as: user, asGroup: groups = [] }: ClientOptions): Connection['impersonate'] {
  if (!user && groups.length > 0) throw new CommandError('--as-group needs --as');
  return user ? { user, groups } : undefined;
}

type Found<List extends 'clusters' | 'users'> = (Kubeconfig[List][number] & { path: string }) | undefined;

export async function tlsOptions(
  options: ClientOptions,
  found: Found<'clusters'>,
): Promise<Connection['tls']> {
  const { cluster, path } = found ?? {};
  if (options.insecureSkipTlsVerify) return { rejectUnauthorized: false };
  if (options.certificateAuthority)
    return { rejectUnauthorized: true, ca: await readData(undefined, options.certificateAuthority) };
  return {
    rejectUnauthorized: !cluster?.['insecure-skip-tls-verify'],
    ca: await readData(cluster?.['certificate-authority-data'], cluster?.['certificate-authority'], path),
    servername: options.server ? undefined : cluster?.['tls-server-name'],
  };
}

async function credentials({ token }: ClientOptions, found: Found<'users'>, tls: Connection['tls']) {
  // The certificate is left out, because the server would prefer it and ignore the token.
  if (token !== undefined || !found) return { token: token?.trim(), tls };
  const { name, user, path } = found;
  const unsupported = ['auth-provider', 'as'].find((field) => user[field]);
  if (unsupported)
    throw new CommandError(
      `user "${name}" relies on "${unsupported}", which postern does not support: pass --token`,
    );
  const saved = ((await readData(undefined, user.tokenFile, path)) ?? user.token)?.trim();
  const cert = await readData(user['client-certificate-data'], user['client-certificate'], path);
  const key = await readData(user['client-key-data'], user['client-key'], path);
  // As in kubectl, a token or a certificate beside the plugin wins.
  const plugin = user.exec && !saved && !cert ? { name, path, exec: user.exec } : undefined;
  return { token: saved, plugin, tls: { ...tls, cert, key } };
}

/** Returns a field's embedded data, or else reads its file. The path is relative to the kubeconfig's folder. */
async function readData(data: string | undefined, file: string | undefined, kubeconfig = '.') {
  if (data) return decodeText(Buffer.from(data, 'base64'));
  return file ? readText(resolve(dirname(kubeconfig), file)).catch(cannotRead(file)) : undefined;
}
