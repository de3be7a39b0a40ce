import { isatty } from 'node:tty';
import { EXEC_API_VERSION } from '@postern/clusters/kubeconfig';
import type { Connection } from '../client/connection.js';
import { CommandError } from '../command-error.js';
import type { Account } from './account.js';

const API_VERSIONS = [EXEC_API_VERSION, 'client.authentication.k8s.io/v1'];

interface ExecInfo {
  apiVersion: string;
  /** Whether a person can answer. */
  interactive: boolean;
  /** Where the token will be sent. Only with `provideClusterInfo`. */
  cluster?: Pick<Connection, 'server' | 'tls'>;
}

const fieldsOf = (value: unknown): Record<string, unknown> => ({ ...(value as object) });
const textOf = (value: unknown) => (typeof value === 'string' && value ? value : undefined);

/** Reads KUBERNETES_EXEC_INFO, which old clients do not set. */
export function readExecInfo(variable: string | undefined, hasTerminal = isatty(0)): ExecInfo {
  const info = fieldsOf(parse(variable || '{}'));
  const apiVersion = textOf(info.apiVersion) ?? EXEC_API_VERSION;
  if (!API_VERSIONS.includes(apiVersion))
    throw new CommandError(`the kubeconfig asks for ${apiVersion}: use ${API_VERSIONS.join(' or ')}`);
  const spec = fieldsOf(info.spec);
  const cluster = fieldsOf(spec.cluster);
  const [server, ca] = [textOf(cluster.server), textOf(cluster['certificate-authority-data'])];
  const tls = {
    ca: ca && Buffer.from(ca, 'base64').toString(),
    servername: textOf(cluster['tls-server-name']),
    rejectUnauthorized: cluster['insecure-skip-tls-verify'] !== true,
  };
  return {
    apiVersion,
    // kubectl 1.20 does not send `interactive`. It passes its standard input on only if it has a terminal.
    interactive: hasTerminal && spec.interactive !== false,
    cluster: server === undefined ? undefined : { server, tls },
  };
}

function parse(variable: string): unknown {
  try {
    return JSON.parse(variable);
  } catch {
    throw new CommandError('KUBERNETES_EXEC_INFO is not JSON');
  }
}

/** Throws unless `target` is Postern's address or a path below it. `--server` and `--cluster` can name any. */
export function requireServedBy({ server, user }: Account, target: string): void {
  const url = URL.parse(target.includes('://') ? target : `https://${target}`);
  if (url && `${url.origin}${url.pathname}/`.startsWith(`${server}/`)) return;
  throw new CommandError(`the login of "${user}" is for ${server}, so its token is not sent to ${target}`);
}
