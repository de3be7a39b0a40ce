import type { Connection } from '../client/connection.js';
import type { Kubeconfig } from '../client/kubeconfig.js';

interface Login extends Pick<Connection, 'server' | 'tls'> {
  username: string;
  token: string;
  namespace?: string;
}

const clusterName = (server: string) => server.replace('https://', '');

/** Also the name of the user's entry, as in `ana@localhost:8443`. */
export const contextName = (server: string, username: string) => `${username}@${clusterName(server)}`;

function upsert<Entry extends { name: string }>(entries: readonly Entry[], entry: Entry): Entry[] {
  const index = entries.findIndex(({ name }) => name === entry.name);
  return index < 0 ? [...entries, entry] : entries.with(index, entry);
}

/** The kubeconfig with the login as its current context, and all else as it was. */
export function withLogin(
  config: Kubeconfig,
  { server, tls, username, token, namespace }: Login,
): Kubeconfig {
  const [place, name] = [clusterName(server), contextName(server, username)];
  const cluster = {
    ...config.clusters.find((entry) => entry.name === place)?.cluster,
    server,
    'tls-server-name': tls.servername,
    // kubectl refuses a cluster that has more than one of these three.
    'certificate-authority': undefined,
    'certificate-authority-data': tls.ca && Buffer.from(tls.ca).toString('base64'),
    'insecure-skip-tls-verify': tls.rejectUnauthorized ? undefined : true,
  };
  return {
    ...config,
    clusters: upsert(config.clusters, { name: place, cluster }),
    users: upsert(config.users, { name, user: { token } }),
    contexts: upsert(config.contexts, { name, context: { cluster: place, user: name, namespace } }),
    'current-context': name,
  };
}
