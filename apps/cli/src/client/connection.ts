import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { decodeText, errorCode, readText, readTextIfPresent } from '@postern/files';
import { CommandError } from '../command-error.js';
import { type Kubeconfig, parseKubeconfig } from './kubeconfig.js';
import type { ClientOptions } from './options.js';

export interface Connection {
  server: string;
  namespace: string;
  token?: string;
  /** Named as `tls.connect` names them. */
  tls: { ca?: string; cert?: string; key?: string; servername?: string; rejectUnauthorized: boolean };
}

type Source = Kubeconfig & { folder: string };

/** Resolves flags and kubeconfigs as kubectl does: a flag wins, and then the first file that has an entry. */
export async function resolveConnection(options: ClientOptions, env = process.env): Promise<Connection> {
  const sources = await readKubeconfigs(options, env);
  const contextName = options.context ?? sources.map((source) => source['current-context']).find(Boolean);
  const context = first(sources, ({ contexts }) => contexts, contextName)?.context;
  if (contextName && !context) throw new CommandError(`context "${contextName}" does not exist`);
  const cluster = first(sources, ({ clusters }) => clusters, context?.cluster);
  const user = first(sources, ({ users }) => users, context?.user);

  return {
    server: serverUrl(options.server ?? cluster?.cluster.server),
    namespace: options.namespace || context?.namespace || 'default',
    ...(await credentials(options, user, await trust(options, cluster))),
  };
}

async function readKubeconfigs({ kubeconfig }: ClientOptions, env: NodeJS.ProcessEnv): Promise<Source[]> {
  const listed = env.KUBECONFIG?.split(delimiter).filter(Boolean) ?? [];
  const defaults = listed.length > 0 ? listed : [join(homedir(), '.kube', 'config')];
  return Promise.all(
    (kubeconfig ? [kubeconfig] : defaults).map(async (path) => {
      const content = await (kubeconfig ? readText : readTextIfPresent)(path).catch(unreadable(path));
      return { ...parseKubeconfig(content ?? '', path), folder: dirname(path) };
    }),
  );
}

function first<Entry extends { name: string }>(
  sources: Source[],
  entriesOf: (source: Source) => Entry[],
  name: string | undefined,
) {
  return sources
    .flatMap((source) => entriesOf(source).map((entry) => ({ ...entry, folder: source.folder })))
    .find((entry) => entry.name === name);
}

type Found<List extends 'clusters' | 'users'> = (Kubeconfig[List][number] & { folder: string }) | undefined;

function serverUrl(given: string | undefined): string {
  if (!given)
    throw new CommandError('no server is configured: set KUBECONFIG, log in with oc, or pass --server');
  const url = URL.parse(given.includes('://') ? given : `https://${given}`);
  if (url?.protocol !== 'https:')
    throw new CommandError(`the server must be an https:// URL, not "${given}"`);
  return url.href.replace(/\/$/, '');
}

async function trust(options: ClientOptions, found: Found<'clusters'>): Promise<Connection['tls']> {
  const { cluster, folder } = found ?? {};
  if (options.insecureSkipTlsVerify) return { rejectUnauthorized: false };
  if (options.certificateAuthority)
    return { rejectUnauthorized: true, ca: await content(undefined, options.certificateAuthority) };
  return {
    rejectUnauthorized: !cluster?.['insecure-skip-tls-verify'],
    ca: await content(cluster?.['certificate-authority-data'], cluster?.['certificate-authority'], folder),
    servername: options.server ? undefined : cluster?.['tls-server-name'],
  };
}

async function credentials({ token }: ClientOptions, found: Found<'users'>, tls: Connection['tls']) {
  // The certificate is left out: the server would prefer it, and the token would count for nothing.
  if (token !== undefined || !found) return { token: token?.trim(), tls };
  const { name, user, folder } = found;
  const unsupported = ['exec', 'auth-provider', 'as'].find((field) => user[field]);
  if (unsupported)
    throw new CommandError(
      `user "${name}" relies on "${unsupported}", which postern does not support: pass --token`,
    );
  return {
    token: ((await content(undefined, user.tokenFile, folder)) ?? user.token)?.trim(),
    tls: {
      ...tls,
      cert: await content(user['client-certificate-data'], user['client-certificate'], folder),
      key: await content(user['client-key-data'], user['client-key'], folder),
    },
  };
}

/** A field's embedded form, or else its file, whose path counts from the kubeconfig's folder. */
async function content(data: string | undefined, file: string | undefined, folder = '.') {
  if (data) return decodeText(Buffer.from(data, 'base64'));
  return file ? readText(resolve(folder, file)).catch(unreadable(file)) : undefined;
}

function unreadable(path: string) {
  return (error: unknown): never => {
    throw new CommandError(`cannot read ${path} (${String(errorCode(error))})`);
  };
}
