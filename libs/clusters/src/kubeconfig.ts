// The kubeconfig of `postern kubeconfig` and of the console. It imports nothing, so that a browser can run it.

/** kubectl 1.20 knows no later version, and later releases still accept it. */
export const EXEC_API_VERSION = 'client.authentication.k8s.io/v1beta1';

export interface PluginLogin {
  /** Postern's own address. */
  server: string;
  username: string;
  /** The flags that choose how to log in, such as `--web`. */
  loginArguments?: readonly string[];
  /** How to run `postern`. By default, it is on PATH. */
  program?: readonly string[];
}

export interface KubeconfigRequest extends PluginLogin {
  clusters: readonly string[];
  /** As PEM. Without it, the system's authorities must trust Postern's certificate. */
  certificateAuthority?: string;
}

/** The name of a server's entry, as in `localhost:8443/clusters/east`. */
export const serverName = (server: string) => server.replace('https://', '');

/** With Postern's own address, this is also the name of the user's entry, as in `ana@localhost:8443`. */
export const contextName = (server: string, username: string) => `${username}@${serverName(server)}`;

export const clusterUrl = (server: string, cluster: string) => `${server}/clusters/${cluster}`;

/** It has no `interactiveMode`, which kubectl 1.20 does not know. The default is IfAvailable. */
export function pluginEntry({ server, username, loginArguments = [], program = [] }: PluginLogin) {
  const [command = 'postern', ...script] = program;
  const account = username.startsWith('-') ? ['--', server, username] : [server, username];
  return {
    apiVersion: EXEC_API_VERSION,
    command,
    args: [...script, 'credential', ...loginArguments, ...account],
    provideClusterInfo: true,
    installHint:
      program.length > 0
        ? 'Postern or Node.js has moved. Run postern login --exec again.'
        : 'Install Postern, so that the postern command is on PATH.',
  };
}

/** A context for each cluster, or one for Postern if there is none. All share one login, and the file has no secret. */
export function kubeconfigOf(request: KubeconfigRequest) {
  const { server: postern, username, clusters, certificateAuthority } = request;
  const servers = clusters.length > 0 ? clusters.map((name) => clusterUrl(postern, name)) : [postern];
  const user = contextName(postern, username);
  const trust = certificateAuthority ? { 'certificate-authority-data': base64(certificateAuthority) } : {};
  const contexts = servers.map((server) => ({
    name: contextName(server, username),
    context: { cluster: serverName(server), user },
  }));
  return {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: servers.map((server) => ({ name: serverName(server), cluster: { server, ...trust } })),
    users: [{ name: user, user: { exec: pluginEntry(request) } }],
    contexts,
    'current-context': contexts[0]?.name,
  };
}

/** A bundle's comments may be in any language, and btoa takes only Latin-1. */
const base64 = (text: string) =>
  btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''));
