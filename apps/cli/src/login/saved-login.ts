import { base64 } from '@postern/api';
import { contextName, serverName } from '@postern/clusters/kubeconfig';
import type { Connection } from '../client/connection.js';
import { type Kubeconfig, upsert } from '../client/kubeconfig.js';
import { posternUrl } from '../client/server-url.js';

type Server = Pick<Connection, 'server' | 'tls'>;

interface Login extends Server {
  username: string;
  credential: { token: string } | { exec: object };
  namespace?: string;
}

/** Returns the kubeconfig with the login as its current context. Everything else is kept. */
export function withLogin(config: Kubeconfig, login: Login): Kubeconfig {
  const { server, username, credential, namespace } = login;
  // The contexts of Postern and of its clusters share one login.
  const [name, user] = [contextName(server, username), contextName(posternUrl(server), username)];
  return {
    ...withServer(config, login),
    users: upsert(config.users, { name: user, user: credential }),
    contexts: upsert(config.contexts, { name, context: { cluster: serverName(server), user, namespace } }),
    'current-context': name,
  };
}

export function withServer(config: Kubeconfig, { server, tls }: Server): Kubeconfig {
  const name = serverName(server);
  const cluster = {
    ...config.clusters.find((entry) => entry.name === name)?.cluster,
    server,
    'tls-server-name': tls.servername,
    // kubectl refuses a cluster that has more than one of these three.
    'certificate-authority': undefined,
    'certificate-authority-data': tls.ca && base64(tls.ca),
    'insecure-skip-tls-verify': tls.rejectUnauthorized ? undefined : true,
  };
  return { ...config, clusters: upsert(config.clusters, { name, cluster }) };
}
